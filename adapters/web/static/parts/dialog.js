// Dialogs, the forms in them, and passing messages.

import { board, closeDialog, update } from "../core/store.js";
import { html, useEffect, useLayoutEffect, useRef, useState, useWatch } from "./html.js";

const TOAST_MS = 6000;

export function Dialog({ id = "form", title, onClose = closeDialog, children }) {
  const dialog = useRef();
  useLayoutEffect(() => {
    const element = dialog.current;
    element.showModal();
    // Closing, unlike removing, hands the focus back to where it was.
    return () => element.close();
  }, []);
  const closed = ({ target }) => target.isConnected && !target.open && onClose();
  return html`
    <dialog id=${id} ref=${dialog} aria-labelledby="${id}-title" onClose=${closed}>
      <h2 id="${id}-title">${title}</h2>
      ${children}
    </dialog>`;
}

/** Runs one action at a time, and keeps the cause if it fails. */
export function useAction() {
  const [state, setState] = useState({});
  const busy = useRef(false);
  async function run(act) {
    if (busy.current) return;
    busy.current = true;
    setState({ busy: true });
    try {
      await act();
      setState({});
    } catch (error) {
      setState({ error: error.message });
    }
    busy.current = false;
  }
  return { ...state, run, clear: () => state.error && setState({}) };
}

export const Problem = ({ text }) => html`<div role="alert">${text && html`<p class="notice bad">${text}</p>`}</div>`;

/** A form's filled fields by name. */
export const valuesOf = (form) =>
  Object.fromEntries(
    [...new FormData(form)]
      .map(([name, value]) => [name, value.trim?.() ?? value])
      .filter(([, value]) => value !== ""),
  );

/** Closes once `onSubmit` has succeeded with the fields' values; otherwise it shows the cause. */
export function FormDialog({ id, title, hint, button = "Add to draft", tone = "primary", onSubmit, onClose = closeDialog, children }) {
  const action = useAction();
  const [opened] = useState(board.dialog);
  const submit = (event) => {
    event.preventDefault();
    action.run(async () => {
      await onSubmit(valuesOf(event.target));
      if (board.dialog === opened) onClose();
    });
  };
  return html`
    <${Dialog} id=${id} title=${title} onClose=${onClose}>
      <form autocomplete="off" onSubmit=${submit} onInput=${action.clear}>
        ${hint && html`<p class="quiet">${hint}</p>`}
        <div class="fields">${children}</div>
        <${Problem} text=${action.error} />
        <footer>
          <button type="button" onClick=${onClose}>Close</button>
          <button class=${tone} aria-busy=${action.busy}>${button}</button>
        </footer>
      </form>
    <//>`;
}

const Label = ({ label, note, wide, children }) => html`
  <label class=${wide ? "wide" : ""}><span>${label} ${note && html`<small>${note}</small>`}</span>${children}</label>`;

/** Its first `value` is only a start: what the user types is never overwritten. */
export function Field({ label, note, wide, value, ...input }) {
  const [first] = useState(value ?? "");
  return html`<${Label} ...${{ label, note, wide }}><input defaultValue=${first} ...${input} /><//>`;
}

/** `choices` are [value, label] pairs. */
export function Choice({ label, note, wide, value, choices, ...select }) {
  const [first] = useState(value);
  const option = ([key, name]) => html`<option value=${key} selected=${key === first}>${name}</option>`;
  return html`<${Label} ...${{ label, note, wide }}><select ...${select}>${choices.map(option)}</select><//>`;
}

function TokenDialog({ wrong, answer }) {
  const submit = (event) => {
    event.preventDefault();
    answer(valuesOf(event.target).token);
  };
  return html`
    <${Dialog} id="token" title="This change needs the access token" onClose=${() => answer("")}>
      <form onSubmit=${submit}>
        <p class="quiet">Whoever runs Shopwolf has it. This page keeps it until it is reloaded.</p>
        <div class="fields">
          <${Field} label="Access token" name="token" type="password" pattern="[ -~]+" required wide />
        </div>
        <${Problem} text=${wrong && "That token is wrong."} />
        <footer>
          <button type="button" onClick=${() => answer("")}>Close</button>
          <button class="primary">Go on</button>
        </footer>
      </form>
    <//>`;
}

function Toast({ toast }) {
  const close = () => update({ toast: null });
  useEffect(() => {
    const timer = toast && toast.tone !== "bad" && setTimeout(close, TOAST_MS);
    return () => clearTimeout(timer);
  }, [toast]);
  return html`
    <div id="toast" role="status">
      ${toast && html`<p class=${toast.tone}>${toast.text}<button class="plain" aria-label="Close the message" onClick=${close}>✕</button></p>`}
    </div>`;
}

/** All that lies over a page. */
export function Overlays() {
  useWatch(["dialog", "tokenDialog", "toast"]);
  const { dialog, tokenDialog, toast } = board;
  return html`
    ${dialog && html`<${dialog.Form} key=${dialog} ...${dialog.props} />`}
    ${tokenDialog && html`<${TokenDialog} key=${tokenDialog} ...${tokenDialog} />`}
    <${Toast} toast=${toast} />`;
}
