"""Channel names, as vendors spell them."""

import mne
import pytest

from bci_nodes.eeg.channels import canonical, find_channels, is_eeg, other_content
from p300_core.errors import InputError

OTHERS = {
    "a counter": "COUNTER,EEG.Counter,CNT,Packet Counter,package_num,ADC_Sequence,Sample Index",
    "contact quality": "RAW_CQ,EEG.RawCq,CQ_AF3,CQ.AF3,EQ.OVERALL,EQ_T7,F3_CQ,HSI_TP9,Link Quality",
    "motion": "GYROX,GYR X,MOT.Q0,MOT.MagX,MAGZ,AccX,Accelerometer_Y,Quaternion W,x_dir,Pitch",
    "the battery": "BAT,EEG.BatteryPercent,Battery Level",
    "a flag": "INTERPOLATED,Interpolate,EEG.Interpolated,VALID,Validation Indicator,SYNC",
    "a time stamp": "TIME_STAMP_ms,OR_TIME_STAMP_s,lsl_timestamp,DT,EEG.FwClockTime",
    "derived from the EEG": "POW.AF3.Theta,Alpha_TP9,PM.Stress.Raw,FE.BlinkWink,MC.Action",
    "markers": "MARKER_HARDWARE,MarkerValueInt,TRG,Event Id",
}


@pytest.mark.parametrize("content", OTHERS)
def test_what_travels_among_the_eeg_is_known_by_name(content):
    labels = OTHERS[content].split(",")
    assert {label: other_content(label, "EEG") for label in labels} == dict.fromkeys(
        labels, content
    )


def test_no_electrode_of_a_standard_cap_is_taken_for_something_else():
    caps = ("easycap-M1", "brainproducts-RNP-BA-128", "biosemi256", "GSN-HydroCel-129")
    names = {name for cap in caps for name in mne.channels.make_standard_montage(cap).ch_names}
    spelt = [form.format(name) for name in names for form in ("{}", "EEG.{}", "EEG {}-A1")]
    assert [label for label in spelt if not is_eeg(label, "signal")] == []
    assert len({canonical(label) for label in spelt}) == len({canonical(name) for name in names})


@pytest.mark.parametrize(
    "label",
    [
        "Cz-A1",
        "EEG Cz-LE",
        "Cz:M1",
        "EEG.Cz",
        "Cz - A1+A2",
        "Cz_ref",
        "CZ-AVG",
        "Cz (M2)",
        "RAW_Cz",
    ],
)
def test_a_reference_does_not_hide_the_electrode(label):
    assert find_channels(["Cz"], ["Pz", label], "the cap") == [1]


def test_a_bipolar_pair_is_not_its_first_electrode():
    with pytest.raises(InputError, match="EEG Fpz-Cz is a bipolar pair, and not Fpz itself"):
        find_channels(["Fpz"], ["EEG Fpz-Cz", "EEG Pz-Oz"], "the cap")


def test_one_electrode_against_two_references_is_two_channels():
    assert find_channels(["C3-M2", "c3:m1"], ["C3-M1", "C3-M2"], "the cap") == [1, 0]
    with pytest.raises(InputError, match="more than one channel named C3"):
        find_channels(["C3"], ["C3-M1", "C3-M2"], "the cap")
