"""Our own files: instances, results and timetables."""
