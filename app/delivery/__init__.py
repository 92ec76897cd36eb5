"""What follows a commit: mail, live events and recorded activity."""
