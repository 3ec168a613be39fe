"""The Simulate tab: campaigns, the motion explorer and the structure view."""
