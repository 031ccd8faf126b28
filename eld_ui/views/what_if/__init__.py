"""The planner's questions: what if the demand, a price or a unit were different?"""

from eld_ui.views.what_if import live, outages, profile, scenarios, sweep

VIEWS = (live.VIEW, sweep.VIEW, outages.VIEW, scenarios.VIEW, profile.VIEW)
