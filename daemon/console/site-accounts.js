import { get, path, post, remove } from './api.js';
import { ask, confirmChange, showSecret } from './dialogs.js';
import { h } from './dom.js';
import { ago, dayOf, plainWords } from './format.js';
import { choices, field } from './forms.js';
import { session } from './session.js';
import { badge, button, empty, panel, rowButton, table } from './widgets.js';

const ROLES = [
    ['guard', 'Guard', 'Works at a gate, and sees no list of workers'],
    ['viewer', 'Viewer', 'Reads, and changes nothing'],
    ['registrar', 'Registrar', 'Also changes cards and grants'],
    ['admin', 'Admin', 'Changes everything'],
];

/** @param {string} title @param {string} route */
function askNameAndRole(title, route) {
    const fields = [
        field('Name', 'name', { required: true }),
        choices('radio', 'Role', 'role', ROLES, ['viewer']),
    ];
    return ask({ title, fields, verb: 'Add', submit: (values) => post(route, values) });
}

/**
 * The link is to the address that this browser reached.
 * @param {{name: string, token: string} | null} reply
 */
async function showSetupLink(reply) {
    if (!reply) return;
    await showSecret(
        `Setup link for ${reply.name}`,
        'Give this link to that person alone. It works once, within 24 hours, ' +
            'to choose a password and add an authenticator app.',
        `${location.origin}${location.pathname}#setup=${reply.token}`,
    );
}

/** @param {User} user */
function userState({ enrolled, locked }) {
    if (locked) return badge('bad', 'Locked');
    return enrolled ? badge('good', 'Active') : badge('warn', 'Not set up yet');
}

/** @param {User} user @param {() => Promise<void>} reload */
function userActions({ name }, reload) {
    // Resetting or removing one's own account would end this login before the new link could be read.
    if (session.login && name === session.login.name) return null;
    const reset = () =>
        ask({
            title: `Reset ${name}?`,
            fields: h(
                'p',
                '',
                'The password and the authenticator app stop working at once, and you get a new setup link.',
            ),
            verb: 'Reset',
            danger: true,
            submit: () => post(path`/users/${name}/reset`),
        })
            .then(showSetupLink)
            .then(reload);
    return [
        rowButton('Reset', name, reset),
        rowButton('Remove', name, () =>
            confirmChange(
                'Remove',
                name,
                'That person is logged out at once.',
                () => remove(path`/users/${name}`),
                reload,
            ),
        ),
    ];
}

/** @param {User[]} users @param {() => Promise<void>} reload */
function userPanel(users, reload) {
    const add = () => askNameAndRole('Add a person', '/users').then(showSetupLink).then(reload);
    return panel(
        'People',
        table(users, [
            ['Name', (user) => h('span', 'primary-line', user.name)],
            ['Role', (user) => plainWords(user.role)],
            ['Last login', (user) => ago(user.last_login)],
            ['State', userState],
            ['Actions', (user) => userActions(user, reload), 'row-actions'],
        ]),
        button('Add a person', add, { style: 'primary', icon: 'add' }),
    );
}

/** @param {Token[]} tokens @param {() => Promise<void>} reload */
function tokenPanel(tokens, reload) {
    const add = async () => {
        const reply = await askNameAndRole('Add a token', '/tokens');
        if (!reply) return;
        await showSecret(
            `Token ${reply.name}`,
            'A script sends it as “Authorization: Bearer TOKEN”.',
            reply.token,
        );
        await reload();
    };
    const removal = (/** @type {Token} */ { name }) =>
        rowButton('Remove', `token ${name}`, () =>
            confirmChange(
                'Remove',
                name,
                'Scripts that use this token stop working at once.',
                () => remove(path`/tokens/${name}`),
                reload,
            ),
        );
    return panel(
        'Tokens for scripts',
        table(
            tokens,
            [
                ['Name', (token) => h('span', 'primary-line', token.name)],
                ['Role', (token) => plainWords(token.role)],
                ['Created', (token) => dayOf(token.created)],
                ['Actions', removal, 'row-actions'],
            ],
            empty('No tokens', 'A script or a monitoring system needs one to call the API.'),
        ),
        button('Add a token', add, { icon: 'add' }),
    );
}

/** @type {Section} */
export async function accountsSection(reload) {
    const [{ users }, { tokens }] = await Promise.all([get('/users'), get('/tokens')]);
    return [userPanel(users, reload), tokenPanel(tokens, reload)];
}
