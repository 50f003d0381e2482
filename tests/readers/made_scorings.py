"""One invented night in each text format. It starts at 23:58:00 on 3 April 2021 and crosses midnight."""

STAGES = [("W", 0, 30, ""), ("N2", 30, 90, ""), ("N3", 120, 30, ""), ("R", 150, 60, "")]
EVENTS = [("leg_movement", 40.5, 1.25, "leg_left"), ("apnea", 115, 12, ""), ("leg_movement", 160, 2, "leg_right")]
_CLOCKS = ["23:58:00", "23:58:30", "23:59:00", "23:59:30", "00:00:00", "00:00:30", "00:01:00"]

PLAIN = """onset,duration,label,channel
0,30,W,
30,90,N2,
40.5,1.25,Limb movement,LAT
115,12,Obstructive apnea,
120,30,N3,
150,60,REM,
160,2,Limb movement,RAT
"""

REMLOGIC = (
    "RemLogic Event Export\nPatient:\tInvented Name\nRecording Date:\t03/04/2021\n\n"
    "Events Included:\nPLM-LM\nSLEEP-S2\n\nSleep Stage\tTime [hh:mm:ss.xxx]\tEvent\tDuration[s]\tLocation\n"
    + "".join(
        f"W\t{clock}.000\tSLEEP-{stage}\t30.00\tEEG-C3\n"
        for clock, stage in zip(_CLOCKS, ["S0", "S2", "S2", "S2", "S4", "REM", "REM"], strict=True)
    )
    + "S2\t23:58:40.500\tPLM-LM\t1.25\tEMG.Tibialis-Leg.Left\n"
    "S2\t23:59:55.000\tAPNEA-OBSTRUCTIVE\t12.00\t\n"
    "R\t00:00:40.000\tPLM-LM\t2.00\tEMG.Tibialis-Leg.Right\n"
)

NOXTURNAL = """Start Time,End Time,Event,Duration,
[],[],[],[s],
4/3/2021 11:58:00 PM,4/3/2021 11:58:30 PM,Wake,30,
4/3/2021 11:58:30 PM,4/4/2021 12:00:00 AM,N2,90,
4/3/2021 11:58:40.5 PM,4/3/2021 11:58:42 PM,LM Left,1.25,
4/3/2021 11:59:55 PM,4/4/2021 12:00:07 AM,A. Obstructive,12,
4/4/2021 12:00:00 AM,4/4/2021 12:00:30 AM,N3,30,
4/4/2021 12:00:30 AM,4/4/2021 12:01:30 AM,REM,60,
4/4/2021 12:00:40 AM,4/4/2021 12:00:42 AM,LM Right,2,
"""

DOMINO_PROFILE = (
    "Signal ID: SchlafProfil\\profil\nStart Time: 4/3/2021 11:57:30 PM\nUnit: \nSignal Type: Discret\n"
    "Events list: N4,N3,N2,N1,REM,Wake,Movement\nRate: 30 s\n\n23:57:30,000; A\n"
    + "".join(
        f"{clock},000; {stage}\n"
        for clock, stage in zip(_CLOCKS, ["Wake", "N2", "N2", "N2", "N4", "REM", "REM"], strict=True)
    )
)

DOMINO_EVENTS = """Signal ID: Generic\\generic
Start Time: 03.04.2021 23:57:30
Unit: s
Signal Type: Impuls

03.04.2021 23:58:40,500-23:58:41,750; 1;LM left; N2
03.04.2021 23:59:55,000-00:00:07,000; 12;Obstructive Apnea; N2
04.04.2021 00:00:40,000-00:00:42,000; 2;LM right; REM
"""


def _elements(tag, names, rows):
    fields = ("".join(f"<{name}>{value}</{name}>" for name, value in zip(names, row, strict=True)) for row in rows)
    return "".join(f"<{tag}>{each}</{tag}>\n" for each in fields)


PROFUSION = (
    '<?xml version="1.0" encoding="utf-8"?>\n<CMPStudyConfig><EpochLength>30</EpochLength>\n<ScoredEvents>\n'
    + _elements(
        "ScoredEvent",
        ("Name", "Start", "Duration", "Input"),
        [
            ("Limb Movement (Left)", 40.5, 1.25, "Leg 1"),
            ("Obstructive Apnea", 115, 12, ""),
            ("PLM (Right)", 160, 2, "Leg 2"),
        ],
    )
    + "</ScoredEvents><SleepStages>\n"
    + "".join(f"<SleepStage>{code}</SleepStage>\n" for code in (0, 2, 2, 2, 4, 5, 5, 9))
    + "</SleepStages></CMPStudyConfig>\n"
)

NSRR = (
    "<PSGAnnotation><EpochLength>30</EpochLength><ScoredEvents>\n<ScoredEvent><EventType/>"
    "<EventConcept>Recording Start Time</EventConcept><ClockTime>00.00.00 23.58.00</ClockTime></ScoredEvent>\n"
    + _elements(
        "ScoredEvent",
        ("EventType", "EventConcept", "Start", "Duration", "SignalLocation"),
        [
            ("Limb Movement|Limb Movement", "Limb movement - left|Limb Movement (Left)", 40.5, 1.25, "Leg"),
            ("Respiratory|Respiratory", "Obstructive apnea|Obstructive Apnea", 115, 12, ""),
            ("Limb Movement|Limb Movement", "Periodic leg movement - right|PLM (Right)", 160, 2, "Leg"),
            ("Stages|Stages", "Wake|0", 0, 30, ""),
            ("Stages|Stages", "Stage 2 sleep|2", 30, 90, ""),
            ("Stages|Stages", "Stage 4 sleep|4", 120, 30, ""),
            ("Stages|Stages", "REM sleep|5", 150, 60, ""),
            ("Stages|Stages", "Unscored|9", 210, 30, ""),
        ],
    )
    + "</ScoredEvents></PSGAnnotation>\n"
)

BIDS = """onset duration trial_type channel sleep_stage
0 30 n/a n/a W
30 90 n/a n/a N2
40.5 1.25 limb_movement LAT N2
115 12 obstructive_apnea n/a N2
120 30 n/a n/a N3
150 60 n/a n/a R
160 2 limb_movement RAT R
""".replace(" ", "\t")

LUNA_ANNOT = """#_LM_|_Leg_movement
class instance channel start stop meta
wake . . 0 30 .
NREM2 . . 30 +90 .
LM 1 LAT 40.5 41.75 .
apnea_obstructive . . 0+00:01:55 0+00:02:07 .
NREM3 . . e:5 . .
REM . . e:6 e:7 .
LM right . 160 162 .
""".replace(" ", "\t")

LUNA_EANNOT = "wake\nNREM2\nNREM2\nNREM2\nNREM4\nREM\nREM\n?\n"

WHOLE_NIGHTS = {
    "plain": PLAIN,
    "remlogic": REMLOGIC,
    "noxturnal": NOXTURNAL,
    "profusion": PROFUSION,
    "nsrr": NSRR,
    "bids": BIDS,
    "luna_annot": LUNA_ANNOT,
}
TEXTS = WHOLE_NIGHTS | {"domino_profile": DOMINO_PROFILE, "domino_events": DOMINO_EVENTS, "luna_eannot": LUNA_EANNOT}
NIGHT = sorted(STAGES + EVENTS, key=lambda row: row[1])
