import { h } from './dom.js';
import { makeForm } from './forms.js';
import { announce, button, copyable, notice } from './widgets.js';

/**
 * @param {string} title @param {(close: () => void) => Child} content @returns {Promise<void>} once closed
 */
function modal(title, content) {
    const dialog = h('dialog', { 'aria-label': title });
    dialog.append(
        h(
            'div',
            'stack',
            h('h2', '', title),
            content(() => dialog.close()),
        ),
    );
    document.body.append(dialog);
    dialog.showModal();
    return new Promise((resolve) =>
        dialog.addEventListener('close', () => {
            dialog.remove();
            resolve();
        }),
    );
}

export function closeDialogs() {
    document.querySelectorAll('dialog').forEach((dialog) => dialog.close());
}

/**
 * Stays open until the daemon agrees or the person cancels.
 * @typedef {{title: string, fields: Child, verb: string, danger?: boolean,
 *            submit: (values: Values) => Promise<any>}} Question
 * @param {Question} question @returns {Promise<any>} the daemon's reply, or null
 */
export async function ask({ title, fields, verb, danger, submit }) {
    /** @type {Promise<any>} */
    let reply = Promise.resolve(null);
    await modal(title, (close) =>
        makeForm(
            fields,
            [button('Cancel', close), h('button', danger ? 'danger' : 'primary', verb)],
            async (values) => {
                reply = submit(values);
                await reply;
                close();
            },
        ),
    );
    // A request that was under way when the dialog closed still counts. A refusal was shown in the dialog.
    return reply.catch(() => null);
}

/**
 * ask(), for a change that needs only its message shown.
 * @param {Question} question @param {() => unknown} then
 */
export async function change(question, then) {
    const reply = await ask(question);
    if (!reply) return;
    announce(reply);
    await then();
}

/**
 * @param {string} verb @param {string} what @param {string} consequence
 * @param {() => Promise<Reply>} submit @param {() => unknown} then
 */
export function confirmChange(verb, what, consequence, submit, then) {
    return change(
        { title: `${verb} ${what}?`, fields: h('p', '', consequence), verb, danger: true, submit },
        then,
    );
}

/** @param {string} title @param {Child[]} content */
export function tell(title, ...content) {
    return modal(title, (close) => [
        content,
        h('div', 'actions', button('Done', close, { style: 'primary' })),
    ]);
}

/** @param {string} title @param {string} advice @param {string} secret */
export function showSecret(title, advice, secret) {
    return tell(title, h('p', '', advice), copyable(secret), notice('warn', 'It is shown only this once.'));
}
