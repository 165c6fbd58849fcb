"""The processes and clusters on which a batch's runs and a search's lanes work."""
