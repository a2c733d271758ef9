module importing.

import secret.

inside G :- G.
