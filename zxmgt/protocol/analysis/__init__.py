"""What a circuit does, read from its normal form: the engine of `explain` and `verify`."""
