"""What a forecast holds, and the methods that it names."""

BACKWARD, SAMPLED, OUT_OF_RANGE = "backward", "sampled", "out_of_range"
METHOD_NOTES = {
    SAMPLED: "The network is too large to solve for each place, so these places take the curve of a solved place "
    "that is reached at about the same time, adjusted for their own expected imports. It is less accurate.",
    OUT_OF_RANGE: "The forecast is out of its range for these places, and gives no number: the places that would "
    "infect them run short of susceptibles before they export cases, susceptibles are lost other than to "
    "infection, the outbreak lasts too many steps, `imports` may start outbreaks far apart, or the network is "
    "too large for the scenario's `groups`, stages, `seasonality` or measures. Use an ensemble.",
}
VALUES = ["probability", "mean_day", "p05", "p50", "p95"]
