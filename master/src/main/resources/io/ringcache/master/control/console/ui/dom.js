// Builds and updates elements. Strings only ever become text nodes and attribute values.

/** @typedef {Node | string | false} Child */
/** @typedef {Record<string, string | number>} Attributes */

/** @type {(tag: string, attributes: Attributes, ...children: Child[]) => Element} */
export const html = (tag, attributes, ...children) =>
  fill(document.createElement(tag), attributes, children);

/** @type {(tag: string, attributes: Attributes, ...children: Child[]) => Element} */
export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @type {(tone: Tone, text: string) => Element} */
export const badge = (tone, text) => html("span", { class: "badge", "data-tone": tone }, text);

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} id */
export const field = (id) => /** @type {HTMLInputElement} */ (byId(id));

/** @param {string} id */
export const dialog = (id) => /** @type {HTMLDialogElement} */ (byId(id));

/** @type {(formId: string, handler: () => void) => void} */
export function onSubmit(formId, handler) {
  byId(formId).addEventListener("submit", (event) => {
    event.preventDefault();
    handler();
  });
}

/**
 * Hears the buttons inside an element, also those that are drawn later.
 *
 * @type {(id: string, handler: (button: HTMLButtonElement) => void) => void}
 */
export function onButton(id, handler) {
  byId(id).addEventListener("click", (event) => {
    const button = /** @type {Element} */ (event.target).closest("button");
    if (button) handler(button);
  });
}

/**
 * Gives the parent these children, and touches only what differs, so that the focus, a selection
 * and the scroll position outlast a refresh. An element with a `data-key` stands only for one with
 * the same key: a focused button never comes to mean another node.
 *
 * @type {(parent: Element, children: Child[]) => void}
 */
export function draw(parent, children) {
  const spare = [...parent.childNodes];
  const kept = [...fill(document.createElement("div"), {}, children).childNodes].map((wanted) => {
    const index = spare.findIndex((it) => identityOf(it) === identityOf(wanted));
    const [present] = index < 0 ? [] : spare.splice(index, 1);
    return present ? update(present, wanted) : wanted;
  });
  for (const unwanted of spare) unwanted.remove();

  const focused = document.activeElement;
  kept.forEach((child, index) => {
    const there = parent.childNodes[index] ?? null;
    if (there !== child) parent.insertBefore(child, there);
  });
  // An element loses the focus when it is moved.
  if (focused instanceof HTMLElement && focused !== document.activeElement) {
    focused.focus({ preventScroll: true });
  }
}

/** @param {Node} node */
function identityOf(node) {
  return node instanceof Element ? `${node.nodeName} ${node.getAttribute("data-key")}` : "text";
}

/** @type {(present: Node, wanted: Node) => Node} */
function update(present, wanted) {
  if (present.isEqualNode(wanted)) return present;
  if (present instanceof Element && wanted instanceof Element) {
    for (const name of present.getAttributeNames()) {
      if (!wanted.hasAttribute(name)) present.removeAttribute(name);
    }
    for (const { name, value } of wanted.attributes) present.setAttribute(name, value);
    draw(present, [...wanted.childNodes]);
  } else {
    present.nodeValue = wanted.nodeValue;
  }
  return present;
}

/** @type {(element: Element, attributes: Attributes, children: Child[]) => Element} */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children.filter((child) => child !== false));
  return element;
}
