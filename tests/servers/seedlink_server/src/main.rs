//! Serves the 512-byte miniSEED records on standard input with the seedlink-rs-server crate,
//! so that Forewave's client is tested against someone else's reading of the protocol.

use std::io::Read;

use seedlink_rs_server::SeedLinkServer;

fn main() {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let server = runtime.block_on(SeedLinkServer::bind("127.0.0.1:0")).unwrap();
    println!("{}", server.local_addr().unwrap().port());
    let store = server.store().clone();
    std::thread::spawn(move || runtime.block_on(server.run()));

    let mut record = [0u8; 512];
    while std::io::stdin().read_exact(&mut record).is_ok() {
        let code = |from, to| String::from_utf8_lossy(&record[from..to]).trim().to_string();
        store.push(&code(18, 20), &code(8, 13), &record);
    }
}
