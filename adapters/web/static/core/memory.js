// What the browser remembers: for good, or while this tab is open.

/** Browsers that block site data throw on the mere mention of it. The board then remembers nothing. */
const memory = (storage) => ({
  get(key) {
    try {
      return JSON.parse(storage().getItem(`shopwolf-${key}`));
    } catch {
      return null;
    }
  },
  set(key, value) {
    try {
      storage().setItem(`shopwolf-${key}`, JSON.stringify(value));
    } catch {
      // blocked or full
    }
  },
});

export const lasting = memory(() => localStorage);
export const thisTab = memory(() => sessionStorage);
