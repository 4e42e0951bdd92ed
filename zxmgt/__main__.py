"""`python -m zxmgt`."""

from zxmgt.cli import main

if __name__ == "__main__":
    main(prog_name="zxmgt")
