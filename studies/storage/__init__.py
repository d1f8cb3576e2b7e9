"""What a study keeps in its folder: the run store, its lock, and the settings that its runs depend on."""
