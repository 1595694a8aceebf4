"""The stages of the engine: each tries to lengthen the schedule or to lower the bound."""
