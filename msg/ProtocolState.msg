# The protocol's state, and the options on the screen.

string WAITING_COMMAND=waiting_command
string WAITING_VALIDATION=waiting_validation
string WAITING_MAGNITUDE=waiting_magnitude  # the drone's second stage
string MOVING=moving
string PAUSED=paused  # by the rider; only waking is possible
string HALTED=halted  # something that a ride needs is missing; reason says what
string FINISHED=finished  # the calibration, the mazes, the lights or the runs are over
# A live calibration goes through these, and never commands anything.
string CHECKING=checking
string CALIBRATING=calibrating

std_msgs/Header header
string paradigm
string state
uint64 trial             # changes whenever a new selection begins
bool flashing            # whether the screen is to flash in this trial
Option[] options
FlashGroup[] groups
uint32 sequences         # the flashes stop after this many sequences; 0 for no end
bool audible             # the options are played as sounds, and not flashed
bool single_trial        # each flash is judged alone, and gets a Selection of its own
string scene             # what the screen draws beside the options; its form is internal
string pending           # the option that awaits validation or a magnitude, is being executed,
                         # or would be repeated; or empty
string reason            # why it is halted, or why the last choice came to nothing; or empty
uint64 command_sequence  # of the latest Command; 0 before the first
bool mission_failed      # whether the latest mission ended short of its goal
string cue               # in calibration: the option to attend to
float64 progress         # of a calibration, or of a course with an end: 0 to 1
Electrode[] electrodes   # in calibration: as last checked
