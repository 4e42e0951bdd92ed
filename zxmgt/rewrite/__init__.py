"""Rules, proofs and the strategies that apply rules."""
