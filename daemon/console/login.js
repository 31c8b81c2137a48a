import { post, renewLogin } from './api.js';
import { change } from './dialogs.js';
import { byId, fill, h, svg } from './dom.js';
import { field, makeForm } from './forms.js';
import { button, errorNotice } from './widgets.js';

const PASSWORD_MIN = 12;
const QR_MARGIN = 4;

export function brand() {
    return h('div', 'brand', h('img', { src: 'icon.svg', alt: '' }), 'twicd');
}

/** @param {string} title @param {Child[]} content */
function showEntrance(title, ...content) {
    const card = h('div', 'panel stack', brand(), h('h1', '', title), content);
    document.title = `${title} · twicd`;
    fill(byId('app'), h('main', 'entrance', card));
    const first = card.querySelector('input:not([readonly])');
    if (first instanceof HTMLElement) first.focus();
}

/** @param {string} label @param {string} [hint] */
function codeField(label, hint) {
    const attributes = { required: true, inputmode: 'numeric', autocomplete: 'one-time-code', class: 'code' };
    return field(label, 'code', attributes, hint);
}

/** @param {string} label */
function passwordField(label) {
    return field(label, 'password', { type: 'password', required: true, autocomplete: 'current-password' });
}

function newPasswordFields() {
    const attributes = {
        type: 'password',
        required: true,
        minlength: PASSWORD_MIN,
        autocomplete: 'new-password',
    };
    return [
        field(
            'New password',
            'new_password',
            attributes,
            `At least ${PASSWORD_MIN} characters. A few unrelated words work well.`,
        ),
        field('New password, again', 'password_again', attributes),
    ];
}

/** @param {Values} values */
function newPassword(values) {
    if (values.new_password !== values.password_again) throw new Error('The two new passwords differ.');
    return values.new_password;
}

/** @param {Child} [why] @returns {Promise<Login>} */
export function logIn(why) {
    return new Promise((resolve) => {
        const fields = [
            field('Name', 'name', { required: true, autocomplete: 'username', autocapitalize: 'none' }),
            passwordField('Password'),
            codeField('Code', 'The six digits in your authenticator app.'),
        ];
        const form = makeForm(fields, h('button', 'primary wide', 'Log in'), async (values) =>
            resolve(await post('/login', values)),
        );
        showEntrance(
            'Log in',
            why,
            form,
            h(
                'p',
                'muted small',
                'No account, or lost your password or phone? Ask an administrator for a ',
                'setup link, or ',
                button('enter a setup code', () => resolve(askSetupCode()), { style: 'link' }),
                '.',
            ),
        );
    });
}

/** @returns {Promise<Login>} */
function askSetupCode() {
    return new Promise((resolve) => {
        const form = makeForm(
            field('Setup code', 'token', { required: true }, 'The first one comes from “twicctl user add”.'),
            [button('Back', () => resolve(logIn())), h('button', 'primary', 'Continue')],
            async ({ token }) => resolve(enroll(token, await post('/setup/begin', { token }))),
        );
        showEntrance('Set up your account', form);
    });
}

/** @param {string[]} rows of 0 and 1 */
function qrCode(rows) {
    const squares = rows.flatMap((row, y) =>
        [...row].map((bit, x) => (bit === '1' ? `M${x} ${y}h1v1h-1z` : '')),
    );
    const side = rows.length + 2 * QR_MARGIN;
    const viewBox = `${-QR_MARGIN} ${-QR_MARGIN} ${side} ${side}`;
    return svg(
        'svg',
        { class: 'qr', viewBox, role: 'img', 'aria-label': 'QR code for an authenticator app' },
        svg('path', { d: squares.join('') }),
    );
}

/**
 * @param {string} token
 * @param {{name: string, secret: string, qr: string[]}} offer
 * @returns {Promise<Login>}
 */
function enroll(token, { name, secret, qr }) {
    return new Promise((resolve) => {
        const fields = [
            field('Your name for logging in', 'name', {
                value: name,
                readonly: true,
                autocomplete: 'username',
            }),
            newPasswordFields(),
            h(
                'div',
                'enroll',
                qrCode(qr),
                h(
                    'div',
                    'stack',
                    h(
                        'p',
                        '',
                        'Scan this with an authenticator app on your phone, or type this key into it:',
                    ),
                    h('code', '', secret.replace(/(.{4})(?=.)/g, '$1 ')),
                ),
            ),
            codeField('Code that the app shows'),
        ];
        showEntrance(
            'Set up your account',
            makeForm(fields, h('button', 'primary wide', 'Finish and log in'), async (values) =>
                resolve(await post('/setup', { token, password: newPassword(values), code: values.code })),
            ),
        );
    });
}

/** @param {string} token from a setup link @returns {Promise<Login>} */
export function setUp(token) {
    return post('/setup/begin', { token }).then(
        (offer) => enroll(token, offer),
        (error) => logIn(errorNotice(error)),
    );
}

export function changePassword() {
    return change(
        {
            title: 'Change your password',
            fields: [
                passwordField('Current password'),
                newPasswordFields(),
                codeField('Code from your authenticator app'),
            ],
            verb: 'Change password',
            submit: async (values) => {
                const { password, code } = values;
                return renewLogin(post('/password', { password, code, new_password: newPassword(values) }));
            },
        },
        () => null,
    );
}
