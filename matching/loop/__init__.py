"""The matching loop: it takes pending commands through the engine and stores what they did."""
