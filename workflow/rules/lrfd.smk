"""The stages of `study: lrfd`."""

stage("lrfd_theory", mem_mb=1000)
# A pad's field and finest mesh need the memory. A strip takes a quarter of it.
stage("lrfd_pilot", mem_mb=2000, minutes=15)
stage("lrfd_chunk", mem_mb=2000, minutes=15)
stage("lrfd_search", mem_mb=2000, minutes=30)
stage("lrfd_estimate", mem_mb=1000)
stage("lrfd_table", mem_mb=1000)
stage("lrfd_exhibit", mem_mb=2000, minutes=15)
