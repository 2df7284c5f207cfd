//! `curl` posts to the service of `examples/http/`.

use crate::*;
use std::io::Write;
use std::net::TcpStream;

#[test]
fn curl_can_post_to_the_example() {
    let folder = Folder::with(include_str!("../../examples/http/service.ted"));
    folder.write("Http.ted", include_str!("../../examples/http/Http.ted"));
    folder.write("large", format!(r#"{{"text": "a a"}}{}"#, " ".repeat(100_000)));
    folder.write("latin", b"{\"text\": \"a\xf1o\"}");
    for target in TARGETS {
        let mut service = Running::start(folder.run(target).arg("0").stderr(Stdio::inherit()));
        let greeting = service.line();
        let address = greeting.trim_end().strip_prefix("listening on http://").expect("it says where it listens");
        // A client that stalls holds up no other.
        let mut stalled = TcpStream::connect(address).expect("it listens");
        stalled.write_all(b"POST /count HTTP/1.1\r\nContent-Length: 5\r\n\r\n{").expect("it is connected");

        let expect = |options: &[&str], answer: &str| {
            let mut curl = folder.command("curl");
            curl.args(["--disable", "--silent", "--show-error", "--noproxy", "*", "--write-out", " %{http_code}"]);
            curl.args(options).arg(format!("http://{address}/count"));
            assert_eq!(curl.finish(), ended(0, answer, ""), "{target}: {options:?}");
        };
        expect(&["-d", r#"{"text": "año tras año"}"#], r#"{"año":2,"tras":1} 200"#);
        expect(&["--data-binary", "@large", "-H", "Expect: 100-continue"], r#"{"a":2} 200"#);
        expect(&["--data-binary", "@latin"], r#"{"error":"the body is not UTF-8"} 400"#);
        expect(&["-H", "Content-Length: 9999999999"], r#"{"error":"a body has 0 to 1000000 bytes"} 400"#);
        expect(&[], r#"{"error":"try POST /count"} 404"#);
    }
}
