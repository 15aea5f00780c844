"""The stages of `study: circular`."""

stage("circular_solve", minutes=30)
stage("circular_table", mem_mb=1000)
