// The only way that anything reaches the page. Strings become text nodes, never markup.

/** @param {Child} child @returns {Node[]} */
function nodesOf(child) {
    if (Array.isArray(child)) return child.flatMap(nodesOf);
    if (child === null || child === undefined || child === false || child === '') return [];
    return [child instanceof Node ? child : document.createTextNode(String(child))];
}

/** @param {Element} element @param {Attributes} attributes */
function setAttributes(element, attributes) {
    for (const [name, value] of Object.entries(attributes)) {
        if (typeof value === 'function') element.addEventListener(name.replace(/^on/, ''), value);
        else if (value === true) element.setAttribute(name, '');
        else if (typeof value === 'string' || typeof value === 'number')
            element.setAttribute(name, `${value}`);
    }
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Attributes | string} [attributes] or a class @param {Child[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function h(tag, attributes = {}, ...children) {
    const element = document.createElement(tag);
    setAttributes(element, typeof attributes === 'string' ? { class: attributes || null } : attributes);
    element.append(...nodesOf(children));
    return element;
}

/** @param {string} tag @param {Attributes} attributes @param {Child[]} children */
export function svg(tag, attributes, ...children) {
    const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
    setAttributes(element, attributes);
    element.append(...nodesOf(children));
    return element;
}

/** @param {Element} container @param {Child[]} children */
export function fill(container, ...children) {
    container.replaceChildren(...nodesOf(children));
}

/** @param {Element} control */
function labelOf(control) {
    return control.getAttribute('aria-label') || control.textContent;
}

/**
 * fill() for what is drawn over and over: it leaves unchanged content alone, and keeps the keyboard's place.
 * @param {HTMLElement} container @param {Child[]} children
 */
export function refresh(container, ...children) {
    const fresh = nodesOf(children);
    const old = container.childNodes;
    if (fresh.length === old.length && fresh.every((node, i) => node.isEqualNode(old[i]))) return;

    const focused = document.activeElement;
    const hadFocus = focused !== container && container.contains(focused);
    container.replaceChildren(...fresh);
    if (!focused || !hadFocus) return;

    const controls = /** @type {NodeListOf<HTMLElement>} */ (container.querySelectorAll(focused.tagName));
    const twin = [...controls].find((control) => labelOf(control) === labelOf(focused));
    if (!twin) container.tabIndex = -1;
    (twin || container).focus({ preventScroll: true });
}

/** @param {string} id */
export function byId(id) {
    return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {Query} query @returns {string} with its question mark, or empty */
export function queryText(query) {
    const given = Object.entries(query).filter(([, value]) => value || value === 0);
    const pairs = given.map(([name, value]) => `${name}=${encodeURIComponent(`${value}`)}`);
    return pairs.length > 0 ? `?${pairs.join('&')}` : '';
}

/**
 * A link to a page of the console.
 * @param {string[]} parts @param {Query} [query]
 */
export function href(parts, query = {}) {
    return `#/${parts.map(encodeURIComponent).join('/')}${queryText(query)}`;
}
