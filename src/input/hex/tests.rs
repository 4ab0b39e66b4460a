use std::io::BufReader;

use itertools::Itertools;

use super::*;
use crate::support::error::describe;

/// The 12-bit words and the addresses in `text`. Every size of buffer must give the same.
#[track_caller]
fn read(text: &[u8]) -> Result<String, String> {
    let with_buffer = |capacity| {
        let mut reader = HexWords::new(BufReader::with_capacity(capacity, text), 12);
        let mut found = Vec::new();
        loop {
            let mut words = Vec::new();
            let stop = reader.read(&mut words, 4).map_err(|error| describe(&error))?;
            found.extend(words.chunks(2).map(|word| format!("{:x}{:02x}", word[1], word[0])));
            match stop {
                Stop::Pause => {}
                Stop::Address(address) => found.push(format!("@{address:x}")),
                Stop::End => return Ok(found.join(" ")),
            }
        }
    };
    [1, 2, 5, 4096].map(with_buffer).into_iter().all_equal_value().expect("the buffer matters")
}

#[test]
fn every_spelling_gives_the_same_words() {
    let spellings: [&[u8]; 16] = [
        b"abc\n012\n000\n",
        b"abc\r\n012\r\n000",
        b"abc\r12\r0\r\x1a",
        b"0xABC 0X0_12\t0000000",
        b"12'habc, 'H12, 1'h0,",
        b"\"abc\";\"012\";;\n;;\n\n000",
        b"// one\nabc// two\n# three\n012#four\n000 // caf\xe9",
        b"/* a\n* b **/abc/*/ fff */012/**/000",
        b"\xc2\xa0abc\xa0\n\xef\xbb\xbf012 \xe2\x80\x8b 000",
        b"data\nabc\n012\n000",
        b"\"Data\",\nabc,\n012,\n000,",
        b"Boot ROM of 2031/05/01, bank 1\n\nvalue\nabc\n012\n000",
        b"DDR image\nabc 012 000",
        b"v2.0 raw\nabc 012 000",
        b"\xc4\xe0\xed\xed\xfb\xe5\nabc\n012\n000",
        b"abc\n012\n000\n// end",
    ];
    for text in spellings {
        assert_eq!(read(text).as_deref(), Ok("abc 012 000"), "{}", text.escape_ascii());
    }
    assert_eq!(read(b"@1F 1 2\n@0_0\n3 @4").unwrap(), "@1f 001 002 @0 003 @4");
}

#[test]
fn what_is_doubtful_is_refused_with_its_line() {
    let slips: [(&[u8], &str); 24] = [
        (b"abc\nabc\r\nabc\rabg\n", "line 4: \"abg\" is no hex word"),
        (b"abg\n012\n", "line 1: \"abg\" is no hex word"),
        (b"oops 012 345\n678", "line 1: \"oops\""),
        (b"abc\ntitle\n012", "line 2: \"title\""),
        (b"data\nmissing\n012", "line 2: \"missing\""),
        (b"fabc\n012", "line 1: fabc does not fit in 12 bits"),
        (b"4'h1f", "its own 4 bits"),
        (b"12'd10", "is no hex word"),
        (b"xxx\n012", "x and z"),
        (b"000000000001\n000000000010", "line 2: 000000000010 has a digit for each bit"),
        (b":020000040800F2", "Intel HEX"),
        (b"S00600004844521B", "S-record"),
        (b"abc,,012", "a cell is empty"),
        (b",0\n0,abc", "a cell is empty"),
        (b"address,data\n0,abc\n", "line 2: the line above names 2 columns"),
        (b",data\n0,abc\n", "names 2 columns"),
        (b"abc\n#N/A\n012", "line 2: a cell holds the spreadsheet error"),
        (b"abc / 012", "opens no comment"),
        (b"abc /* 012", "never closed"),
        (b"Title here /*\nabc\n*/", "line 1"),
        (b"# \x00\x01\x02", "--input-format raw"),
        (b"\xff\xff\xff\xff", "no hex word"),
        (b"@10000000000000000 0", "after @"),
        (&[b'0'; 2000], "far beyond a word"),
    ];
    for (text, cause) in slips {
        let error = read(text).expect_err(cause);
        assert!(error.contains(cause) && error.contains("\nhelp: "), "{error}");
    }
}

#[test]
fn hex_text_is_told_from_other_bytes() {
    let hex: [&[u8]; 6] = [
        b"xxxx\n01g3\n",
        b":020000040800F2",
        b"0123\n4567\n89",
        b"deadbeef",
        b"// only this fits",
        b"1\x00\n\x00",
    ];
    let others: [&[u8]; 6] =
        [b"", b"\x7fELF\x02", b"Hello, world\n", b"Hello", b"\xff\xff\xff\xff", b"12 \x01\x02"];
    assert_eq!(hex.map(looks_like_hex), [true; 6]);
    assert_eq!(others.map(looks_like_hex), [false; 6]);
}
