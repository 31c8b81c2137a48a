import { get, path, post, remove } from './api.js';
import { change, confirmChange } from './dialogs.js';
import { h } from './dom.js';
import { chosenFiles, fileBase64 } from './files.js';
import { dayOf, plainWords, secondsSince } from './format.js';
import { labeled } from './forms.js';
import { can } from './session.js';
import { badge, button, empty, panel, rowButton, table, twoLines } from './widgets.js';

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
            ],
            verb: 'Trust',
            submit: async () => post('/trust', { files: await Promise.all(chosenFiles(input).map(encode)) }),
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
                [
                    'Expires',
                    (each) =>
                        secondsSince(each.not_after) > 0 ? badge('bad', 'Expired') : dayOf(each.not_after),
                    'nowrap',
                ],
                ['Actions', (each) => can('admin') && removal(each, reload), 'row-actions'],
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
