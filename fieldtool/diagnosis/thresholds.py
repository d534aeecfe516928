"""Every number that the diagnosis decides by, each with its unit and its reason. Imported as `t`.

A fraction is of the setpoint unless its comment says otherwise. `tests/benchmarks/sensitivity.py` halves and
doubles each one, to show that some test depends on it.
"""

# Statistics
SIGMAS = 3.0  # standard deviations: a difference this large is not noise
MIN_COUNT = 3  # readings or repeats: fewer may be chance
TAIL = 0.05  # of the time, left out at each end when a range is taken
WIDE_TAIL = 0.1  # the same, where more outliers are expected
PEAK_TAIL = 0.01  # of the time, left out when a peak is taken, so that a brief one does not count
QUARTER = 0.25  # a quartile, or a part that is too small to represent the whole
CORRELATED = 0.7  # a correlation at which one channel explains half of another's movement

# Time
ROW_S = 0.5  # readings are averaged over this: anything faster is acoustic noise, not regulation
RESPONSE_S = 2.0  # a healthy regulator responds to a load step, or locks up, within this
HIGH_RESPONSE_S = 3.0  # the same for a high outlet, which only the load can draw down
SETTLE_S = 10.0  # a load, a supply or a setting has settled after this, so a state that lasts longer is real
SHUT_IN_S = 30.0  # the shortest shut-in that shows lock-up and creep
RECOVERY_S = 60.0  # the slowest pilot has caught up by then
BLEED_S = 120.0  # the longest that a line feeds a load once its supply is shut off
FILL_S = 300.0  # the longest that a line takes to fill, or to follow a new setpoint
CLOCK_SKEW = 5  # readings: the clocks of two loggers may be this far apart
RARE = 0.05  # of the time in service: brief excursions that add up to more are a fault
SLOWDOWN = 4.0  # a step that takes this many times as long as the one before it is a plateau
MUCH_LONGER = 16.0  # a steady stretch that is this many times as long as expected is not chance

# Cleaning
SPIKE = 0.04  # of a channel's level: a reading that is this far from both neighbors is a spike
GLITCH_RATE = 0.01  # of the readings: one-reading dips that come more often, and all one way, are real
GAP_S = 5.0  # a shorter time with no reading is only a slow poll
GAP_INTERVALS = 5.0  # and so is one of fewer than this many of the channel's own intervals
SLOW_CHANNEL_S = 65.0  # flow and temperature are often logged only once a minute
FLAT_READINGS = 30  # a noisy channel never repeats one value this often
NOISY = 0.1  # of the readings: a noisy channel jumps back by more than a digit in this many
SAME_READING = 0.003  # of a channel's level: rows that agree this well are merged in a long session
LOAD_STEP = 0.03  # a move of the outlet or setpoint that is a change of load or setting, not drift

# Gauges
OUTLET_ERROR = 0.01  # what is allowed for the outlet transmitter at the edge of the band
GAUGE_MISMATCH = 0.03  # between two gauges on one pressure: zero errors and a difference in height
SPAN_ERROR = 0.005  # of the highest inlet: a high-range gauge has a larger zero error
COARSEST_DIGIT = 0.05  # a smallest step that is larger than this is a real move, not the gauge's resolution
ZERO_ERROR = 0.05  # a vented gauge that reads more than this is off its zero
TOLERATED_OUTAGE = 0.15  # of the log: a channel that is lost for less, and comes back, is only a note
ERRATIC = 0.08  # of the readings: this many spikes suggest a loose wire
GAS_KELVIN = (20.0, 1500.0)  # a temperature outside these is a failed sensor

# Flow figures
METER_ZERO = 0.02  # of the peak flow: a meter's zero error
METER_ZERO_OF_CAPACITY = 0.003  # of the regulator's capacity: the same, where no load was ever drawn
TRICKLE = 0.15  # of the peak flow: a meter's cutoff, or what a leaking seat itself may pass
FLOW_GLITCH = 3  # a reading that is this many times both the peak flow and the capacity is dropped
TYPED_FLOW_ERROR = 0.10  # of a flow that was read off a rotameter
ESTIMATED_FLOW_ERROR = 0.15  # of a flow from a downstream orifice, or from a cylinder's pressure decay
CYLINDER_LOAD_STEP = 0.006  # a step of the outlet that starts a new fit of the cylinder's decay
STEADY_RATE = 0.004  # per second: while the outlet moves faster, the meter lags it

# The rating
# The least and most of its rated Cv that a valve may have wide open. A port may flow as well as a nozzle,
# and a catalog's flow is taken at some droop, short of fully open.
RATING_RANGE = {"coefficient": (0.9, 1.1), "bore": (0.7, 1.7), "passes": (0.85, 3.0)}
XT_RANGE = (0.5, 0.85)  # of globe-style regulators, where the data sheet gives none
FL_RANGE = (0.8, 0.95)  # the same for a liquid
PIPE_ERROR = 0.3  # of a pipe's loss: its fittings, bore and roughness
SUPPLY_EFFECT = 0.01  # of the fall in inlet: the most that is assumed to raise the outlet
FUEL_GAS_SUPPLY_EFFECT = 0.001  # the same for a low-pressure fuel gas regulator, whose diaphragm is large
WORST_SUPPLY_EFFECT = 0.12  # the most that any unbalanced seat has
OVER_CAPACITY = 1.05  # of the rated Cv: more than this in use, after all errors, means that an input is wrong
FULLY_OPEN = 0.9  # of the rated Cv: with the nameplate's error, this much in use may be all of it
LOW_RESERVE = 0.8  # of the rated Cv: the usual sizing limit
OVERSIZED = 0.05  # of the rated Cv: below this at the peak, a valve controls poorly
CRACKED_OPEN = 0.03  # of the rated Cv: with less in use, a worker may still be near lock-up

# The outlet
VENTED = 0.10  # a pressure this low is an empty line
NEAR_EMPTY = 0.25  # an outlet this low cannot feed a load
FAR = 0.30  # from the setpoint: an outlet that stays there is an alarm, whatever the cause
LARGE = 0.50  # from the setpoint: a peak or dip this large is a warning, however brief
LEVEL = 0.04  # two outlet pressures that are closer than this count as the same level
DRIFT = 0.004  # the least difference between two long averages of the outlet that is real
LOCK_UP = 0.02  # a spring-loaded valve begins to open this far above its setpoint

# The supply
SAG = 0.1  # of the normal inlet: more than a healthy supply loses under load
FILTER_DROP = 0.08  # of the pressure before the filter: more than a clean one loses
IDLE_DROP = 0.015  # across a regulator that is fully open: any real load causes more

# How the valve responds to the load
SPRING_GAIN = 0.3  # the least d ln(Cv in use) / d ln(droop) of a spring: nearly 1 is usual, 0 is fully open
LOAD_CHANGE = 0.12  # of the Cv in use: a smaller change may be the meter's error
DEEP_DROOP = 1.7  # times the allowed droop: by then any spring has opened well past its travel in band
STICKING = 0.08  # hysteresis: several times that of a healthy stem
SLOW_FALL = 0.7  # of a dip's duration: a sticking stem lets the outlet fall this long before it recovers
HYDRATE_K = 285.0  # hydrates and ice can form in gas that is colder than this at the seat

# Rises with the load shut off
LEAST_RISE = 0.04  # more than a soft seat needs to seal
STILL_RISING = 0.3  # of a rise: a leak adds this much in the second half of a shut-in, and settling does not
MONITOR_GAP = 0.02  # with settings closer than this, the outlet cannot show if worker or monitor controls
WARMING_K = 35.0  # the most that a pipe in the sun warms up
WARMING_K_PER_S = 0.05  # the fastest that it does so
LIQUID_PA_PER_K = 70_000.0  # the least that trapped water gains in a pipe
LONG_WAIT_S = 1800.0  # in a spot check, a seat is tight if the rise stays under LEAST_RISE this long
CREEP_LIMIT = 0.01  # per minute, in a guided test
HYSTERESIS_LIMIT = 0.05  # in a guided test

# Oscillations
SWING = 0.02  # peak to peak: the least that wears a valve
SCATTER_READINGS = 20  # a hunting outlet that is sampled at random crosses its band within this many
CYCLES = 6  # fewer are ringing or chance
MANY_CYCLES = 36  # fewer, if they stay in band and then stop, may be only a note
UNLIKE_CYCLES = 0.4  # between neighboring cycles of a limit cycle, in ln(period) plus half of ln(swing)
CHANCE_UNLIKE = 0.41  # the same for noise, as a geometric mean
REGULAR = 12.0  # ln of the odds against chance
DYING = 0.7  # later swings over earlier ones: less is ringing
SQUARE = 0.2  # of the time spent in the middle half of a swing: a sine has 0.33, a switched load almost 0
SQUARE_FLOW = 0.3  # the same for the flow, whose meter rounds the corners
SAWTOOTH = 0.42  # the same: a sawtooth has 0.5
RESTING = 0.65  # of the time spent in the top or bottom quarter of a swing: a square wave has 0.5
SLOWEST_S = 2400.0  # a slower cycle is the plant's routine
SLOWEST_UNMETERED_S = 600.0  # the same, where no meter shows the load
VALVE_LEAD = (-45.0, 95.0)  # degrees: the flow of a valve that hunts leads the outlet by 0 to 90
OUT_OF_PHASE = 0.15  # the sine of that lead: less is in phase, or exactly opposite
FLOW_SWING = 1.5  # times the flow's mean, or what the outlet's swing would cause: more is a large swing

# A worker and its monitor, as fractions of the way from one setting to the other
TOWARD_MONITOR = 0.4  # a monitor in control may droop this far
AT_MONITOR = 0.7  # no healthy worker under load stays this high

# Notes
CAVITATION = 0.65  # of inlet minus vapor pressure: bubbles form from about 0.5, and do damage from here
CAVITATION_PA = 500_000.0  # a smaller drop has too little energy to pit the trim

# The measured figures
NEARLY_OPEN = 0.85  # of the most that it opened: past this the droop may no longer be a straight line
INLET_RANGE = 0.15  # the least range of the inlet that shows a supply effect
POOR_FIT = 0.03  # with more scatter than this, no single curve describes the regulator
FIT_FLOOR = 0.001  # the least error of any fit, however many readings it has
FIT_POINTS = 36  # the most independent points that a fit is credited with
