"""The forms that files of tracks come in, a module for each. All become `Spots`."""
