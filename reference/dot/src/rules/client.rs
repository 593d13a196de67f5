//! What `dot run` sees of a client, beyond the trace. The command judges these clauses itself.

use crate::documents::TRACE;
use fitconform_core::clauses;

clauses! {
    CALLBACK = "dot.client.callback", TRACE["2"], Must Host Stated Error,
        text: "A client's notification callback returns without an exception.",
        why: "Bluetooth libraries log the exception and go on, so the client loses its data and still ends well.",
        fix: "Read the traceback. A common cause is a layout that leaves out the padding.",
        untestable: "No trace shows it. `dot run` sees it in bleak, noble and Web Bluetooth clients.";
    RARE = "dot.client.rare-exception", TRACE["2"], Should Host Stated Warning,
        text: "A client's notification callback copes with every notification. This clause is for one that raises on fewer than one in ten.",
        why: "Those notifications are lost. Often they arrive while the client shuts down.",
        fix: "Unsubscribe before closing what the callback uses, and allow for unusual values.",
        untestable: "No trace shows it. `dot run` sees it in bleak, noble and Web Bluetooth clients.";
    DATA = "dot.client.data", TRACE["2"], Should Host Stated Warning,
        text: "A client under `dot run` gets at least one sample, streamed or exported.",
        why: "Otherwise the run says nothing of how it reads them.",
        fix: "Subscribe and start a stream, or raise --time-limit. Allow this clause for a client that only changes settings.",
        untestable: "A trace of settings alone is no fault. `dot run` judges it.";
}
