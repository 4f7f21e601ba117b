"""Sales that arrive by themselves: from a till's service, a watched folder, or a phone's Share menu."""
