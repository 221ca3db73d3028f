"""The statistics: arrays and tables in, frozen results out. No files, no plots, no printing."""
