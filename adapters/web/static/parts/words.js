// The board's names for the daemon's terms.

export const MODES = {
  none: "No replan",
  left_shift: "Left shift",
  partial: "Partial replan",
  complete: "Complete replan",
  repair: "Repair",
};

export const TRIGGERS = { event: "orders", cycle: "cycle end", quiet: "quiet time" };

export const STATES = {
  blocked: { label: "✕ Blocked", tone: "bad", note: "No machine can take it as things stand." },
  waiting: { label: "◷ Waiting", tone: "warn", note: "Accepted. The next replan gives it a place in the plan." },
  held: { label: "‖ On hold", tone: "warn", note: "Its work is out of the plan until you resume it." },
  running: { label: "▸ Running", tone: "accent" },
  planned: { label: "Planned", tone: "" },
  finished: { label: "✓ Finished", tone: "good" },
  cancelled: { label: "Cancelled", tone: "quiet" },
};
