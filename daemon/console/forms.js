import { fill, h } from './dom.js';
import { busy, errorNotice } from './widgets.js';

/** @param {string} label @param {HTMLElement} control @param {Child} [hint] */
export function labeled(label, control, hint) {
    return h('label', 'field', h('span', '', label), control, hint && h('small', 'muted', hint));
}

/** @param {string} label @param {string} name @param {Attributes} [attributes] @param {Child} [hint] */
export function field(label, name, attributes = {}, hint) {
    return labeled(
        label,
        h('input', { name, autocomplete: 'off', spellcheck: 'false', ...attributes }),
        hint,
    );
}

/** @param {string} name @param {string[][]} options value and label @param {string | null} [chosen] */
export function select(name, options, chosen) {
    return h(
        'select',
        { name },
        options.map(([value, label = value]) => h('option', { value, selected: value === chosen }, label)),
    );
}

/**
 * @param {'radio' | 'checkbox'} type @param {string} legend @param {string} name
 * @param {string[][]} options value, label and hint @param {(string | number)[]} chosen
 */
export function choices(type, legend, name, options, chosen) {
    return h(
        'fieldset',
        `choices ${type}`,
        h('legend', '', legend),
        options.map(([value, label, hint]) =>
            h(
                'label',
                '',
                h('input', { type, name, value, checked: chosen.map(String).includes(value) }),
                h('span', '', label, hint && h('small', 'muted', hint)),
            ),
        ),
    );
}

/**
 * Ticked boxes of one name are joined by commas. Passwords are left as typed.
 * @param {HTMLFormElement} form
 */
export function valuesOf(form) {
    const data = new FormData(form);
    /** @type {Values} */
    const values = {};
    for (const name of data.keys()) {
        const text = data
            .getAll(name)
            .filter((value) => typeof value === 'string')
            .join(',');
        values[name] = name.includes('password') ? text : text.trim();
    }
    return values;
}

/**
 * Without the fields that were left empty.
 * @param {Values} values
 */
export function filledIn(values) {
    return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== ''));
}

/**
 * A refusal appears above the buttons, and what was typed stays.
 * @param {Child} fields @param {Child} buttons @param {(values: Values) => unknown} submit
 */
export function makeForm(fields, buttons, submit) {
    const problem = h('div', { role: 'alert' });
    const form = h('form', 'stack', fields, problem, h('div', 'actions', buttons));
    form.addEventListener('submit', (event) => {
        event.preventDefault();
        fill(problem);
        busy(
            form,
            () => submit(valuesOf(form)),
            (error) => fill(problem, errorNotice(error)),
        );
    });
    return form;
}

/**
 * Takes a scanner in keyboard mode. A card's bar code has line breaks, which some scanners type as Ctrl+J.
 * @param {Attributes} attributes
 */
export function scanBox(attributes) {
    const box = h('textarea', { rows: 1, autocomplete: 'off', spellcheck: 'false', ...attributes });
    box.addEventListener('keydown', (event) => {
        if (!event.ctrlKey || !['j', 'm'].includes(event.key.toLowerCase())) return;
        event.preventDefault();
        box.value += '\n';
        box.dispatchEvent(new Event('input'));
    });
    return box;
}

/**
 * The scan holds the card's privacy key, so it shows as dots.
 * @param {string} label @param {boolean} [required]
 */
export function scanField(label, required) {
    return labeled(
        label,
        scanBox({ name: 'scan', class: 'masked', rows: 2, required }),
        'Click in the box, then scan the bar code on the back of the card, or swipe its stripe.',
    );
}
