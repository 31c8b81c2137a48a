import { get, patch, path, post, remove } from './api.js';
import { change, confirmChange } from './dialogs.js';
import { h } from './dom.js';
import { chosenFiles, fileBase64 } from './files.js';
import { dayOf, plainWords, secondsSince } from './format.js';
import { choices, filledIn, labeled } from './forms.js';
import { can } from './session.js';
import { badge, button, empty, panel, rowButton, table, twoLines } from './widgets.js';

const KINDS = [
    ['twic', 'TWIC'],
    ['piv', 'PIV'],
    ['piv-i', 'PIV-I'],
];

/** @param {string[]} chosen */
function kindsField(chosen) {
    return [
        choices('checkbox', 'An anchor vouches for', 'for', KINDS, chosen),
        h('p', 'muted', 'With none ticked, an anchor named TWIC vouches for TWICs, and others for the rest.'),
    ];
}

/** @param {() => Promise<void>} reload */
function addCertificates(reload) {
    const input = h('input', { type: 'file', multiple: true, required: true });
    const encode = async (/** @type {File} */ file) => ({ name: file.name, data: await fileBase64(file) });
    return change(
        {
            title: 'Add certificates',
            fields: [
                h(
                    'p',
                    '',
                    'Every card signed under a self-signed certificate (an anchor) will count as genuine. ',
                    'Add only files that came from the card issuer, and compare their fingerprints.',
                ),
                labeled('Files', input, 'DER, PEM or PKCS #7.'),
                kindsField([]),
            ],
            verb: 'Trust',
            submit: async (values) =>
                post('/trust', {
                    ...filledIn(values),
                    files: await Promise.all(chosenFiles(input).map(encode)),
                }),
        },
        reload,
    );
}

/** @param {Certificate} certificate @param {() => Promise<void>} reload */
function removal({ subject, fingerprint }, reload) {
    return rowButton('Remove', subject, () =>
        confirmChange(
            'Remove',
            'this certificate',
            `Every card that depends on “${subject}” will be refused.`,
            () => remove(path`/trust/${fingerprint}`),
            reload,
        ),
    );
}

/** @param {Certificate} anchor @param {() => Promise<void>} reload */
function marking(anchor, reload) {
    const submit = (/** @type {Values} */ values) =>
        patch(path`/trust/${anchor.fingerprint}`, { for: values.for || 'default' });
    const fields = () => [h('p', '', anchor.subject), kindsField(anchor.for)];
    return rowButton('Edit', anchor.subject, () =>
        change({ title: 'Edit this anchor', fields: fields(), verb: 'Save', submit }, reload),
    );
}

/** @param {Certificate} certificate */
function kindsText(certificate) {
    return KINDS.filter(([kind]) => certificate.for.includes(kind))
        .map(([, label]) => label)
        .join(', ');
}

/** @param {Certificate} each @param {() => Promise<void>} reload */
function actions(each, reload) {
    return [each.role === 'anchor' && marking(each, reload), removal(each, reload)];
}

/** @type {Section} */
export async function trustSection(reload) {
    /** @type {{certificates: Certificate[]}} */
    const { certificates } = await get('/trust');
    return panel(
        'Trusted certificates',
        table(
            certificates,
            [
                [
                    'Subject and SHA-256 fingerprint',
                    (each) =>
                        twoLines(
                            each.subject,
                            h('code', '', each.fingerprint.replace(/(.{8})(?=.)/g, '$1 ')),
                        ),
                ],
                ['Role', (each) => plainWords(each.role), 'nowrap'],
                ['Vouches for', kindsText, 'nowrap'],
                [
                    'Expires',
                    (each) =>
                        secondsSince(each.not_after) > 0 ? badge('bad', 'Expired') : dayOf(each.not_after),
                    'nowrap',
                ],
                ['Actions', (each) => can('admin') && actions(each, reload), 'row-actions'],
            ],
            empty(
                'Nothing is trusted yet',
                'No card’s signature can be verified until its issuer’s certificates are here.',
            ),
        ),
        can('admin') &&
            button('Add certificates', () => addCertificates(reload), { style: 'primary', icon: 'add' }),
    );
}
