"""What the report and `bearcal check` say of an lrfd study."""
