"""`mcsim fit`: registered estimators on a user's own data."""
