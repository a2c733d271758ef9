//! The engine as a WebAssembly module, which answers requests in JSON. `web/src/engine/protocol.ts`
//! gives the shape of each request and reply.

mod platform;
mod replies;
mod request;
mod session;

use std::cell::RefCell;

use session::Session;

thread_local! {
    static SESSION: RefCell<Session> = RefCell::default();
}

fn respond(request: &[u8]) -> serde_json::Value {
    let request = request::Request::parse(request);
    SESSION.with_borrow_mut(|session| session.respond(&request))
}
