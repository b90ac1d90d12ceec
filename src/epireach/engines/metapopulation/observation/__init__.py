"""What is recorded after each step of any engine: quantities, outcomes and triggers."""
