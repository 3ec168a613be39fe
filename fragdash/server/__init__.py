"""What a server's visitors share: the store, the campaign queue and the threads for heavy work."""
