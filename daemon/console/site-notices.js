// Who is told of alerts.

import { get, path, post, remove } from './api.js';
import { change, confirmChange, tellWhenKnown } from './dialogs.js';
import { h } from './dom.js';
import { ago, plainWords, plural } from './format.js';
import { choices, field, filledIn } from './forms.js';
import { poll } from './live.js';
import { badge, button, empty, notice, panel, rowButton, table, twoLines } from './widgets.js';

const TEST_PATIENCE_MS = 45000;

const nameField = () => field('Name', 'name', { required: true }, 'Whatever tells it from the others.');

/** @param {string} hint */
const plainField = (hint) =>
    choices('checkbox', 'Safeguard', 'allow_plain', [['1', 'Send without TLS', hint]], []);

/** @param {string} title @param {Child[]} fields @param {() => Promise<void>} reload */
function addReceiver(title, fields, reload) {
    return change(
        { title, fields, verb: 'Add', submit: (values) => post('/receivers', filledIn(values)) },
        reload,
    );
}

function emailFields() {
    return [
        nameField(),
        field('Email address', 'email', { required: true, type: 'email' }),
        field(
            'Mail server',
            'smtp',
            { required: true, inputmode: 'url', placeholder: 'smtp://mail.example.com:587' },
            'Starts with smtp://, or with smtps:// for port 465.',
        ),
        field('Sender (optional)', 'from', { type: 'email' }),
        field('User (optional)', 'user'),
        field('Password (optional)', 'password', { type: 'password', autocomplete: 'new-password' }),
        plainField('Only for a mail server on a network that you trust.'),
    ];
}

function webhookFields() {
    return [
        nameField(),
        field('Address', 'webhook', { required: true, inputmode: 'url', placeholder: 'https://' }),
        field(
            'Secret (optional)',
            'secret',
            { type: 'password', autocomplete: 'new-password' },
            'Each message is signed with it.',
        ),
        choices(
            'checkbox',
            'Send',
            'send',
            [
                ['alerts', 'Alerts'],
                ['changes', 'Changes', 'Each change of a card’s standing, with its number and name.'],
            ],
            ['alerts'],
        ),
        plainField('Allows an http:// address on another machine.'),
    ];
}

/** @param {string} name @param {() => Promise<void>} reload */
async function test(name, reload) {
    await post(path`/receivers/${name}/test`);
    await tellWhenKnown(`Test of ${name}`, 'Sending a test message…', async (waitedMs) => {
        /** @type {{receivers: Receiver[]}} */
        const { receivers } = await poll('/receivers');
        const receiver = receivers.find((each) => each.name === name);
        if (!receiver) return notice('bad', 'This receiver has been removed.');
        if (receiver.testing) {
            const advice = 'Nothing has been sent yet. Have the service twicd-notify checked on the server.';
            return waitedMs > TEST_PATIENCE_MS && notice('bad', advice);
        }
        return receiver.last_error
            ? notice('bad', `It was not delivered. ${receiver.last_error}`)
            : notice('good', 'It was delivered.');
    });
    await reload();
}

/** @param {Receiver} receiver */
function receiverState({ last_error: error, last_success: success, waiting }) {
    const backlog = waiting > 0 ? `${plural(waiting, 'message waits', 'messages wait')}. ` : '';
    if (error) return twoLines(badge('bad', 'Failing'), backlog + error);
    const state = success ? badge('good', `Delivered ${ago(success)}`) : badge('plain', 'Not tried yet');
    return twoLines(state, backlog);
}

/** @param {Receiver} receiver @param {() => Promise<void>} reload */
function receiverActions({ name }, reload) {
    return [
        rowButton('Send a test', `to ${name}`, () => test(name, reload)),
        rowButton('Remove', name, () =>
            confirmChange(
                'Remove',
                name,
                'It is told nothing more, and what waits for it is dropped.',
                () => remove(path`/receivers/${name}`),
                reload,
            ),
        ),
    ];
}

/** @type {Section} */
export async function noticesSection(reload) {
    /** @type {{receivers: Receiver[]}} */
    const { receivers } = await get('/receivers');
    const addEmail = () => addReceiver('Add an email address', emailFields(), reload);
    return panel(
        'Who is told of alerts',
        table(
            receivers,
            [
                ['Name', (each) => h('span', 'primary-line', each.name)],
                ['Goes to', ({ email, url }) => (email ? twoLines(email, url) : h('code', '', url))],
                ['Is sent', (each) => plainWords(each.send.join(', '))],
                ['State', receiverState, 'prose'],
                ['Actions', (each) => receiverActions(each, reload), 'row-actions'],
            ],
            empty('No one', 'Add an address, to hear of a failed list update or a stolen card.'),
        ),
        [
            button('Add a webhook', () => addReceiver('Add a webhook', webhookFields(), reload)),
            button('Add an email address', addEmail, { style: 'primary', icon: 'add' }),
        ],
    );
}
