"""The stages of `study: lrfd`."""

stage("lrfd_theory")
stage("lrfd_pilot", minutes=15)
stage("lrfd_chunk", minutes=15)
stage("lrfd_search", minutes=30)
stage("lrfd_estimate")
stage("lrfd_table")
stage("lrfd_exhibit", minutes=15)
