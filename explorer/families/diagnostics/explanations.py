"""Each diagnostic's name, how it works, and what it cannot tell apart."""

from types import MappingProxyType

EXPLANATIONS = MappingProxyType(
    {
        "performance": (
            "Performance",
            "Each series is ranked against its own past, and the ranks are averaged. It warns when "
            "the last year is in the worst class, where by construction one year in five must be "
            "(one in three, in a short series).",
            "A poor stock from a survey that has become less efficient. It describes the stock and "
            "does not test the data: missing catches make it look better.",
        ),
        "relative_f": (
            "Relative F",
            "Catch over survey, averaged over ages in logs, is in proportion to the share of the "
            "stock that is caught. It needs no VPA. The largest shift in its level is tested.",
            "A real change in F from a change in the share reported, or in the survey's "
            "catchability. Set it beside what is known of effort.",
        ),
        "calm": (
            "CALM",
            "The log index is split into year class, age and year. Year effects are tested, and "
            "with several surveys so is survey × year, each at half the level.",
            "A change in catchability from a real change in mortality. A steady trend is lost in "
            "the other two effects, and it never looks at the catches.",
        ),
        "interaction": (
            "Interaction",
            "A change in F hits each age in proportion to its selection. This tests for years that "
            "hit all ages alike. Selection comes from the VPA: taken from the survey, as in the "
            "report, it gives many false alarms when selection is flat.",
            "A change in catchability from one in natural mortality or in selection. It leans on "
            "the young ages, is blind if selection is flat, and cannot see unreported catch. It "
            "seldom notices a single step or a slow drift.",
        ),
        "right_left": (
            "Right-left",
            "One year class is reached from another in two ways: by the survey and then the "
            "catches, or by the catches and then the survey. Consistent data give a ratio of 1. "
            "The largest shift in its level is tested.",
            "Missing catches from hidden deaths or a change in catchability. It rests on two "
            "survey values for each year class, so it is noisy.",
        ),
        "q_window": (
            "Q-window",
            "A VPA is tuned to each window of years alone, to follow catchability through time. "
            "Windows that share no year are tested for a difference. F from the catch should then "
            "match F from the survey's decline.",
            "A rise in catchability from missing catches or hidden deaths. A window that spans a "
            "change can move the wrong way, and a short one is imprecise.",
        ),
        "outliers": (
            "Outliers",
            "The VPA's stock is regressed on the survey's, in logs, without the last year. It "
            "warns if that year falls below the lower prediction limit.",
            "Missing catches from a lucky survey. Tuning draws the last year towards the line, "
            "and a fault that began earlier bends the line to fit, so silence says little.",
        ),
        "relative_q": (
            "Relative q",
            "The survey over the VPA's numbers should be level. Its log is averaged over ages, "
            "and the largest shift in level is tested.",
            "An improving survey from missing catches or hidden deaths: "
            "all three raise it. A VPA works backwards, so the last two show years too early. A "
            "fault that was always there does not show at all.",
        ),
    }
)
