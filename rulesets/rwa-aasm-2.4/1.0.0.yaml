# yaml-language-server: $schema=../../schemas/ruleset.schema.json
format: 1
id: rwa-aasm-2.4
version: 1.0.0
title: Epochs of REM sleep without atonia, by the AASM manual 2.4
description: |
  The clauses come from reviews and other programs, not from the manual: check them against your own copy.
  Detection and exclusions are inherited from rem-activity and rem-emg; `somnorule show` prints the whole.
extends: rem-activity@1.0.0

params:
  burst_factor: {value: 4, over: 1, doc: A burst is above this multiple of the background}
  max_phasic: {value: 5 s, over: 0 s, doc: Longest phasic burst}
  phasic_share: {value: 50 %, doc: An epoch counts if this share of its mini-epochs holds a burst}
  sustained_share: {value: 50 %, doc: An epoch counts if this much of it has sustained chin activity}
  nrem_percentile: {value: 5 %, doc: Percentile of the NREM epochs' RMS that is the NREM minimum}

inputs:
  muscles:
    doc: EMG of the chin, and of whichever limbs were recorded.
    channels: [chin, arm_left, arm_right, leg_left, leg_right, legs]
  chin: {doc: The chin alone., channels: [chin], min_rate: 100 Hz, coarsest_step: 2 uV}

steps:
  nrem: {op: select, of: hypnogram, where: {label: [N1, N2, N3]}, clause: NREM sleep is stages N1 to N3.}
  chin_in_nrem: {op: crop, of: chin, to: nrem, margin: 30 s, clause: The chin is also read in NREM sleep.}
  nrem_band: {op: bandpass, of: chin_in_nrem, low: $high_pass, clause: It is filtered as in REM sleep.}
  nrem_without_mains: {op: remove_mains, of: nrem_band, enabled: $remove_mains, clause: Mains hum is subtracted.}
  nrem_emg:
    op: remove_heartbeat
    of: nrem_without_mains
    ecg: ecg
    before: 0.24 s
    after: 0.4 s
    enabled: $remove_heartbeat
    clause: So is the heartbeat.
  nrem_flat:
    {op: flat, of: chin_in_nrem, at_least: 2 s, within: 0.25 uV, clause: Flat stretches are found as in REM sleep.}
  nrem_epochs: {op: windows, of: nrem, length: $epoch, clause: NREM sleep is cut into epochs of $epoch.}
  live_nrem: {op: near, of: nrem_epochs, to: nrem_flat, keep: far, clause: Those with a flat chin play no part.}
  nrem_rms: {op: measure, of: live_nrem, signal: nrem_emg, features: [rms], clause: The RMS of each is taken.}
  sustained_level:
    op: scale
    of: background
    times: $activity_factor
    at_least: nrem_minimum
    clause: "Our reading: the level for tone is the NREM minimum, and never under $activity_factor times the background."
  sustained:
    op: threshold
    of: amplitude
    above: sustained_level
    min_run: $min_activity
    quiet: $activity_gap
    scored_as: tonic
    emit: tonic
    clause: "Unconfirmed: sustained activity is EMG above the minimum of NREM sleep."
  burst_level:
    op: scale
    of: background
    times: $burst_factor
    clause: The level for a burst is $burst_factor times the background.
  bursts:
    op: threshold
    of: amplitude
    above: burst_level
    min_run: $min_activity
    quiet: $activity_gap
    scored_as: phasic
    clause: A burst is EMG above that level, found as activity is.
  phasic:
    op: select
    of: bursts
    where: {duration: {at_least: $min_activity, at_most: $max_phasic}}
    detection_only: true
    emit: phasic
    clause: "Unconfirmed: phasic activity is a burst of $min_activity to $max_phasic."
  lead_marks:
    op: cover
    of: scorable
    by: phasic
    measure: touched
    into: phasic_pct
    clause: A burst marks the mini-epochs that it touches on its own lead.
  burst_marks:
    op: select
    of: lead_marks
    where: {phasic_pct: {over: 0 %}}
    clause: A burst in a mini-epoch that is excluded on its lead counts for nothing.
  with_bursts:
    op: cover
    of: scorable
    by: burst_marks
    same_channel: false
    measure: touched
    into: phasic_pct
    clause: A mini-epoch holds a burst if it is marked on the chin or on any limb.
  marked:
    op: cover
    of: with_bursts
    by: sustained
    into: sustained_pct
    clause: Each mini-epoch has a share of sustained activity.
  chin_epochs:
    op: select
    of: scorable_epochs
    where: {channel: [chin]}
    clause: "Our reading: the epochs that are scored are those that can be scored on the chin."
  judged:
    op: aggregate
    of: chin_epochs
    members: marked
    columns: {sustained_pct: sustained_pct, phasic_pct: phasic_pct}
    statistic: mean
    clause: An epoch's shares are the means over its remaining mini-epochs.
  candidates: {op: copy, of: judged, clause: Each such epoch is judged.}
  rwa:
    op: select
    of: candidates
    any_of:
      sustained_pct: {at_least: $sustained_share}
      phasic_pct: {at_least: $phasic_share}
    emit: rwa_epoch
    clause: >-
      Unconfirmed: an epoch is without atonia if $sustained_share of it has sustained chin activity, or
      $phasic_share of its mini-epochs hold a burst.
  by_epoch: {op: cover, of: judged, by: rwa, into: rwa_pct, table: epochs, clause: It counts or not as a whole.}
  by_period:
    op: aggregate
    of: rem_periods
    members: by_epoch
    columns: {rwa_epochs_pct: rwa_pct}
    statistic: mean
    table: rem_periods
    show_table: true
    clause: Each REM period has its share of such epochs.

metrics:
  rwa_epochs_pct:
    op: share
    of: rwa
    among: judged
    channels: [chin]
    clause: Epochs of REM sleep without atonia. The manual gives no cut-off for the night.
  rwa_epoch_count: {op: count, of: rwa, channels: [chin], clause: Their number.}
  sustained_epochs_pct:
    op: share
    of: judged
    where: {sustained_pct: {at_least: $sustained_share}}
    channels: [chin]
    clause: Epochs that meet the rule on sustained activity.
  phasic_epochs_pct:
    op: share
    of: judged
    where: {phasic_pct: {at_least: $phasic_share}}
    channels: [chin]
    clause: Epochs that meet the rule on bursts.
  nrem_minimum:
    op: summary
    of: nrem_rms
    column: rms
    statistic: percentile
    percentile: $nrem_percentile
    clause: "Our reading: the NREM minimum is the chin's RMS that $nrem_percentile of the NREM epochs stay under."

examples:
  - name: an epoch counts with half of it sustained, not just under
    duration: 150 s
    given: {stage: [0+120 R, 120+30 N2]}
    signals: {chin: {rest: 1 uV, bursts: [1+15.2 3 uV, 61+14.5 3 uV]}}
    expect: {sustained_epochs_pct: 25, phasic_epochs_pct: 0}
  - name: five mini-epochs with bursts count, and four do not
    duration: 150 s
    given: {stage: [0+120 R, 120+30 N2]}
    signals: {chin: {rest: 1 uV, bursts: [1+1 4.6 uV x5 every 3, 61+1 4.6 uV x4 every 3]}}
    expect: {rwa_epochs_pct: 25, phasic_epochs_pct: 25}
  - name: bursts just under the level do not count
    duration: 150 s
    given: {stage: [0+120 R, 120+30 N2]}
    signals: {chin: {rest: 1 uV, bursts: [1+1 3.6 uV x5 every 3]}}
    expect: {rwa_epochs_pct: 0}
  - name: bursts in the chin and in a limb add up
    duration: 150 s
    given: {stage: [0+120 R, 120+30 N2]}
    signals: {chin: {rest: 1 uV, bursts: [1+1 6 uV x3 every 3]}, leg_left: {bursts: [13+1 9 uV x2 every 3]}}
    expect: {rwa_epochs_pct: 25}
  - name: a burst just under the longest is phasic, and one just over it is not
    duration: 150 s
    given: {stage: [0+120 R, 120+30 N2]}
    signals: {chin: {rest: 1 uV}, arm_left: {bursts: [0.5+4.9 9 uV x3 every 9, 60.5+5.1 9 uV x3 every 9]}}
    expect: {phasic_epochs_pct: 25}
  - name: an epoch is scored with half of it left, and not with less
    duration: 150 s
    given: {stage: [0+120 R, 120+30 N2], artefact: [0+15 chin, 60+18 chin]}
    signals: {chin: {rest: 1 uV, bursts: [0+29 3 uV]}}
    expect: {rwa_epochs_pct: 33.3333}
  - name: tone must be over the NREM minimum
    duration: 3120 s
    given: {stage: [0+120 R, 120+3000 N2]}
    signals: {chin: {rest: 1 uV, bursts: [0+29 4.8 uV, 60+29 3.4 uV, 120+3000 8 uV, 120+180 4 uV, 120+150 3 uV]}}
    expect: {sustained_epochs_pct: 25, nrem_minimum: {at_least: 3.9, at_most: 4}}
  - name: without NREM sleep there is no minimum, and no figure
    given: {stage: [0+120 R]}
    signals: {chin: {rest: 1 uV}}
    expect: {rwa_epochs_pct: null, nrem_minimum: null}
  - name: scored events stand in for detection
    given: {stage: [0+120 R], phasic: [1+1 leg_left x5 every 3], tonic: [60+15 chin]}
    expect: {rwa_epochs_pct: 50}
