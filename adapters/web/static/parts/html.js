// Templates. A string in one only ever becomes text, so no id or name can turn into markup.

import { read } from "../core/api.js";
import { watch } from "../core/store.js";
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from "../vendor/hooks.js";
import htm from "../vendor/htm.js";
import { h, render } from "../vendor/preact.js";

export const html = htm.bind(h);
export { render, useEffect, useLayoutEffect, useMemo, useRef, useState };

/** Draw this component again whenever one of these keys of the store changes. */
export function useWatch(keys) {
  const [, redraw] = useState();
  useLayoutEffect(() => watch(keys, () => redraw({})), []);
}

/**
 * The daemon's { answer } or { error } for a path, asked again when `version` changes.
 * One request is under way at a time, however fast the versions come.
 */
export function useRead(path, version) {
  const [got, setGot] = useState({});
  const asking = useRef(false);
  useEffect(() => {
    if (!path || asking.current || (got.path === path && got.version === version)) return;
    asking.current = true;
    read(path)
      .then((answer) => ({ answer }), (error) => ({ error }))
      .then((outcome) => {
        asking.current = false;
        setGot({ ...outcome, path, version });
      });
  });
  return got.path === path ? got : {};
}
