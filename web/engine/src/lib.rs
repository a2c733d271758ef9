//! The engine as a WebAssembly module, which answers requests in JSON. `web/src/engine/protocol.ts`
//! gives the shape of each request and reply.

mod host;
mod replies;
mod request;
mod session;

use std::cell::RefCell;

use session::Session;

thread_local! {
    static SESSION: RefCell<Session> = RefCell::default();
}

/// Answers the request that the host holds, which has `length` bytes.
// SAFETY: nothing else in the module has this name.
#[unsafe(no_mangle)]
pub extern "C" fn lamprey_respond(length: usize) {
    host::connect();
    let request = request::Request::parse(&host::request(length));
    host::reply(&SESSION.with_borrow_mut(|session| session.respond(&request)));
}
