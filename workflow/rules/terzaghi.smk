"""The stages of `study: terzaghi`."""

stage("terzaghi_capacity")
stage("terzaghi_gather")
stage("terzaghi_distribution")
stage("terzaghi_workbook_error")
