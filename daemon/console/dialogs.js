import { fill, h } from './dom.js';
import { makeForm } from './forms.js';
import { repeat } from './live.js';
import { announce, button, copyable, notice } from './widgets.js';

const RESULT_PAUSE_MS = 700;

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
    const next = then(); // first, so that if it leaves the page, the message goes along
    announce(reply);
    await next;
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

/**
 * For work that a service on the server does. Asks `result` until that gives something to show.
 * @param {string} title @param {string} meanwhile @param {(waitedMs: number) => Promise<Child>} result
 */
export async function tellWhenKnown(title, meanwhile, result) {
    const box = h('div', { class: 'stack', role: 'status' }, notice('plain', meanwhile));
    const [asking, started] = [new AbortController(), Date.now()];
    repeat(RESULT_PAUSE_MS, asking.signal, async () => {
        const content = await result(Date.now() - started);
        if (!content) return;
        fill(box, content);
        asking.abort();
    });
    await tell(title, box);
    asking.abort();
}

/** @param {string} title @param {string} advice @param {string} secret */
export function showSecret(title, advice, secret) {
    return tell(title, h('p', '', advice), copyable(secret), notice('warn', 'It is shown only this once.'));
}
