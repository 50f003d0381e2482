# yaml-language-server: $schema=../../schemas/ruleset.schema.json
format: 1
id: rem-activity
version: 1.0.0
title: EMG activity over the REM background, as the threshold methods all detect it
description: |
  The parent of rwa-sinbar, rwa-montreal and the AASM rulesets. They were written for the eye, and none says how
  to measure amplitude or background, so those steps are our reading. The choice decides the result: look at the
  background level before you compare a figure with a published cut-off.
extends: rem-emg@1.0.0

params:
  envelope_window: {value: 30 ms, doc: Length of the RMS window that measures amplitude}
  background_percentile: {value: 20 %, doc: Percentile of a REM period's mini-epoch RMS that is its background}
  activity_factor: {value: 2, over: 1, doc: Activity is above this multiple of the background}
  min_activity: {value: 0.1 s, doc: Shortest run above a level that counts}
  activity_gap: {value: 0.25 s, doc: Quiet time that ends a stretch of activity}
  high_background: {value: 5 uV, over: 0 uV, doc: A REM period with a higher background is flagged}

steps:
  amplitude:
    op: envelope
    of: emg
    window: $envelope_window
    step: 5 ms
    clause: "Our reading: amplitude is the RMS over $envelope_window."
  signal_periods: {op: per_lead, of: rem_periods, leads_of: emg, clause: Each lead has a background in each REM period.}
  signal_rem: {op: per_lead, of: rem, leads_of: emg, clause: It is measured in REM sleep alone.}
  signal_windows: {op: windows, of: signal_rem, length: $mini_epoch, clause: It is measured on mini-epochs.}
  live_windows:
    op: near
    of: signal_windows
    to: flat_stretches
    same_channel: true
    keep: far
    clause: Those in which the lead is flat play no part in it.
  window_rms: {op: measure, of: live_windows, signal: emg, features: [rms], clause: The RMS of each is taken.}
  backgrounds:
    op: aggregate
    of: signal_periods
    members: window_rms
    columns: {background_uv: rms}
    statistic: percentile
    percentile: $background_percentile
    table: backgrounds
    show_table: true
    clause: "Our reading: a REM period's background is the RMS that $background_percentile of its mini-epochs stay under."
  loud_periods:
    op: select
    of: backgrounds
    where: {background_uv: {over: $high_background}}
    clause: A REM period whose background is over $high_background is flagged.
    note: >-
      {channels}: the background is over $high_background in {minutes} min of REM sleep. Either the lead is noisy
      or tone fills the period; figures that are measured against the background are then too low. Check the trace.
  highest_background:
    op: summary
    of: backgrounds
    channels: [chin]
    column: background_uv
    statistic: maximum
    clause: The REM periods' chin backgrounds have a highest.
  lowest_background:
    {op: summary, of: backgrounds, channels: [chin], column: background_uv, statistic: minimum, clause: They have a lowest.}
  background_ratio:
    {op: arithmetic, add: [highest_background], divide_by: [lowest_background], clause: One is divided by the other.}
  background: {op: hold, of: backgrounds, column: background_uv, clause: The background holds for its whole period.}
  activity_level:
    op: scale
    of: background
    times: $activity_factor
    clause: The level for activity is $activity_factor times the background.
  activity:
    op: threshold
    of: amplitude
    above: activity_level
    min_run: $min_activity
    quiet: $activity_gap
    scored_as: [any, phasic, tonic]
    clause: >-
      Activity is EMG above $activity_factor times the background for $min_activity or more. It ends after
      $activity_gap of quiet. Our reading: a run must last that long before gaps are bridged.
  lead_rem: {leads_of: activity}
  lead_periods: {op: per_lead, of: rem_periods, leads_of: activity, clause: Figures are also given for each REM period.}

metrics:
  chin_background:
    op: summary
    of: backgrounds
    channels: [chin]
    column: background_uv
    statistic: median
    clause: The median of the REM periods' chin backgrounds.
  high_background_count: {op: count, of: loud_periods, clause: "Flagged REM periods, lead by lead."}
  uneven_background:
    op: compare
    of: background_ratio
    over: $activity_factor
    note: >-
      The chin's background in one REM period is over $activity_factor times that in another. Either the lead changed,
      or tone fills that period and is not counted. Check the backgrounds, and the trace.
    clause: 1 if one REM period's background would be activity in another, else 0.
  chin_activity_count: {op: count, of: activity, during: rem, channels: [chin], clause: Stretches of chin activity.}

examples:
  - name: each REM period has its own background
    given: {stage: [0+30 R, 30+60 N2, 90+30 R]}
    signals: {chin: {rest: 1 uV, bursts: [60+60 3 uV]}}
    expect: {chin_background: {at_least: 1.98, at_most: 2.02}, chin_activity_count: 0, uneven_background: 1}
  - name: backgrounds that differ less than activity does are not flagged
    given: {stage: [0+30 R, 30+60 N2, 90+30 R]}
    signals: {chin: {rest: 1 uV, bursts: [60+60 1.9 uV]}}
    expect: {uneven_background: 0}
  - name: the background is that of the quietest mini-epochs
    given: {stage: [0+300 R]}
    duration: 300 s
    signals: {chin: {rest: 1.5 uV, bursts: [0+54 1 uV, 54+18 1.2 uV]}}
    expect: {chin_background: {at_least: 1.18, at_most: 1.22}}
  - name: a high background is flagged
    given: {stage: [0+30 R, 30+60 N2, 90+30 R]}
    signals: {chin: {rest: 4.5 uV, bursts: [60+60 5.5 uV]}}
    expect: {high_background_count: 1}
  - name: activity is just over the multiple of the background, not just under it
    given: {stage: [0+120 R]}
    signals: {chin: {rest: 1 uV, bursts: [10+1 2.3 uV, 40+1 1.8 uV]}}
    expect: {chin_activity_count: 1}
  - name: a run just over the shortest counts, and one just under it does not
    given: {stage: [0+120 R]}
    signals: {chin: {rest: 1 uV, bursts: [10+0.104 3 uV, 40+0.08 3 uV]}}
    expect: {chin_activity_count: 1}
  - name: a short quiet gap is bridged, and a longer one ends the activity
    given: {stage: [0+120 R]}
    signals: {chin: {rest: 1 uV, bursts: [10+1 3 uV x2 every 1.23, 40+1 3 uV x2 every 1.29]}}
    expect: {chin_activity_count: 3}
  - name: a loud twitch is widened by the RMS window
    rate: 1000 Hz
    signals: {chin: {rest: 1 uV, frequency: 135 Hz, bursts: [10+0.078 8 uV, 40+0.068 8 uV]}}
    given: {stage: [0+120 R]}
    expect: {chin_activity_count: 1}
  - name: sway under the EMG band is no activity
    given: {stage: [0+120 R]}
    signals: {chin: {rest: 1 uV, bursts: [10+4 8 uV at 8 Hz, 60+4 4 uV at 12 Hz]}}
    expect: {chin_activity_count: 1}
  - name: mains hum does not raise the background
    given: {stage: [0+120 R]}
    signals: {chin: {rest: 20 uV, frequency: 50 Hz, noise: 1 uV}}
    expect: {chin_background: {under: 1.1}}
  - name: heartbeats do not raise the background
    given: {stage: [0+30 R, 30+90 N2]}
    signals:
      ecg: {rest: 0 uV, noise: 5 uV, bursts: [0.5+0.08 500 uV at 12.5 Hz x140 every 0.8]}
      chin: {rest: 0 uV, noise: 1 uV, bursts: [0.5+0.08 15 uV at 25 Hz x140 every 0.8]}
    expect: {chin_background: {under: 1.1}, chin_activity_count: 0}
  - name: by a param, runs of REM sleep that lie close share one background
    params: {period_gap: 61 s}
    given: {stage: [0+30 R, 30+60 N2, 90+30 R]}
    signals: {chin: {rest: 1 uV, bursts: [60+60 1.5 uV]}}
    expect: {chin_background: {at_least: 0.98, at_most: 1.02}}
