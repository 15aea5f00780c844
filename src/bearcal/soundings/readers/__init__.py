"""One reader for each format of sounding. All give m and kPa, and drop no row unseen."""
