import { actionsOf } from './actions.js';
import { ApiError, askedOn, messageOf } from './api.js';
import { byId, h } from './dom.js';
import { sentence } from './format.js';
import { icon } from './icons.js';

const TOAST_MS = 6000;
const TOASTS_MAX = 4;

/** @typedef {import('./icons.js').IconName} IconName */

/** @param {string} title @param {Child} [about] @param {Child} [actions] */
export function pageHeader(title, about, actions) {
    return h(
        'header',
        'page-header',
        h('div', '', h('h1', '', title), about && h('p', 'muted', about)),
        h('div', 'actions', actions),
    );
}

/** @param {string} title @param {Child} body @param {Child} [actions] */
export function panel(title, body, actions) {
    return h(
        'section',
        { class: 'panel', 'aria-label': title },
        h('header', '', h('h2', '', title), h('div', 'actions', actions)),
        body,
    );
}

/**
 * A tone always comes with a shape and a word, never as color alone.
 * @param {Tone} tone @param {string} text
 */
export function badge(tone, text) {
    return h('span', `badge ${tone}`, icon(tone), text);
}

/** @param {Tone} tone @param {Child[]} content */
export function notice(tone, ...content) {
    const words = content.map((part) => (typeof part === 'string' ? sentence(part) : part));
    return h('div', `notice ${tone}`, tone !== 'plain' && icon(tone), h('div', '', words));
}

/** @param {unknown} error */
export function errorNotice(error) {
    return notice('bad', messageOf(error), error instanceof ApiError && actionsOf(error.body));
}

/** @param {Reply} reply */
export function warningsOf(reply) {
    return (reply.warnings || []).map((warning, place) => notice('warn', warning, actionsOf(reply, place)));
}

/** @param {string} title @param {Child} [advice] */
export function empty(title, advice) {
    return h('div', 'empty', h('strong', '', title), advice && h('p', '', advice));
}

/** @param {Child} first @param {Child} second */
export function twoLines(first, second) {
    return [h('div', 'primary-line', first), second && h('div', 'muted small', second)];
}

/** @param {[string, Child][]} pairs those with no value are left out */
export function facts(pairs) {
    const given = pairs.filter(([, value]) => value);
    return h(
        'dl',
        'facts',
        given.map(([name, value]) => h('div', '', h('dt', '', name), h('dd', '', value))),
    );
}

/**
 * @template Row
 * @param {Row[]} rows @param {[string, (row: Row) => Child, string?][]} columns heading, cell, class
 * @param {Child} [whenEmpty]
 */
export function table(rows, columns, whenEmpty) {
    if (rows.length === 0) return whenEmpty;
    const headings = columns.map(([heading, , style]) =>
        h(
            'th',
            { scope: 'col', class: style },
            style === 'row-actions' ? h('span', 'unseen', heading) : heading,
        ),
    );
    const lines = rows.map((row) =>
        h(
            'tr',
            '',
            columns.map(([, cell, style]) => h('td', style, cell(row))),
        ),
    );
    return h('div', 'table', h('table', '', h('thead', '', h('tr', '', headings)), h('tbody', '', lines)));
}

/** @param {string} current @param {[string, string, string][]} choices key, label, link */
export function tabs(current, choices) {
    return h(
        'nav',
        { class: 'tabs', 'aria-label': 'Sections' },
        choices.map(([key, label, link]) =>
            h('a', { href: link, 'aria-current': key === current && 'page' }, label),
        ),
    );
}

/**
 * Good news goes away by itself, and the rest stays until it is read or its page is left.
 * @param {Tone} tone @param {Child[]} content
 */
export function toast(tone, ...content) {
    const box = notice(tone, ...content);
    box.append(
        h('button', { class: 'quiet', 'aria-label': 'Dismiss', onclick: () => box.remove() }, icon('bad')),
    );
    box.dataset.page = location.hash;
    const toasts = byId('toasts');
    toasts.querySelectorAll('.good').forEach((earlier) => tone === 'good' && earlier.remove());
    toasts.append(box);
    if (toasts.children.length > TOASTS_MAX) toasts.children[0].remove();
    if (tone === 'good') setTimeout(() => box.remove(), TOAST_MS);
}

/** What was said of one worker must not seem to be about the next. */
export function dropOtherPagesToasts() {
    const toasts = /** @type {HTMLElement[]} */ ([...byId('toasts').children]);
    toasts.filter((each) => each.dataset.page !== location.hash).forEach((each) => each.remove());
}

/**
 * A warning that arrives on another page comes with the message, which says whom it is about.
 * @param {Reply} reply
 */
export function announce(reply) {
    toast('good', reply.message);
    const about = askedOn.get(reply) === location.hash ? '' : `${reply.message} `;
    (reply.warnings || []).forEach((text, place) => toast('warn', about + text, actionsOf(reply, place)));
}

/**
 * Runs one action at a time for a control. It is not disabled meanwhile, as that would drop the focus.
 * @param {Element} control @param {() => unknown} action @param {(error: unknown) => void} [failed]
 */
export async function busy(control, action, failed = (error) => toast('bad', messageOf(error))) {
    if (control.hasAttribute('aria-busy')) return;
    control.setAttribute('aria-busy', 'true');
    try {
        await action();
    } catch (error) {
        failed(error);
    } finally {
        control.removeAttribute('aria-busy');
    }
}

/**
 * @param {string} label @param {() => unknown} action
 * @param {{style?: string, icon?: IconName, of?: string}} [options] `of` names its row for a screen reader
 */
export function button(label, action, options = {}) {
    const attributes = {
        type: 'button',
        class: options.style,
        'aria-label': options.of && `${label} ${options.of}`,
    };
    const control = h('button', attributes, options.icon && icon(options.icon), label);
    control.addEventListener('click', () => busy(control, action));
    return control;
}

/** @param {string} label @param {string} of @param {() => unknown} action */
export function rowButton(label, of, action) {
    return button(label, action, { style: 'quiet', of });
}

/** @param {string} text */
export function copyable(text) {
    const value = h('code', '', text);
    const copy = button('Copy', async () => {
        /** @type {Selection} */ (getSelection()).selectAllChildren(value);
        await navigator.clipboard.writeText(text);
        copy.textContent = 'Copied';
    });
    return h('div', 'copyable', value, copy);
}
