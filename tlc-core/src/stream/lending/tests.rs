//! Streams through real pipes. The expected bytes are those that each test wrote.

use std::collections::VecDeque;
use std::io::{self, PipeReader, PipeWriter, Read};
use std::thread::{JoinHandle, spawn};

use anyhow::Result;

use crate::cli::Input;
use crate::colour;
use crate::stream::{Header, Held, Kind, Label, MOST_HELD, Reader, Record, Sequence, Writer};

const FRAMES: usize = 3 * MOST_HELD;

/// Its frames are larger than a pipe, so that the writer cannot finish one before the reader listens.
fn header() -> Header {
    let mut header = Header::new(Kind::Frames, 601, 499);
    header.layers = colour::layers();
    header
}

fn frame(number: usize) -> Vec<u8> {
    let cycle: Vec<u8> = (0..251).map(|at| (at * number) as u8).collect();
    cycle.repeat(header().record_bytes() / 251 + 1)[..header().record_bytes()].to_vec()
}

fn write(pipe: &PipeWriter) -> Result<()> {
    let mut writer = Writer::new(pipe, &header())?.going_to(pipe);
    for number in 0..FRAMES {
        let label = Label { t_s: Some(number as f64), file: None };
        writer.write_with(&label, |bytes| bytes.copy_from_slice(&frame(number)))?;
    }
    writer.finish().map(drop)
}

/// A pipe into which a thread writes this many streams.
fn written(streams: usize) -> (PipeReader, JoinHandle<Result<()>>) {
    let (from, to) = io::pipe().unwrap();
    (from, spawn(move || (0..streams).try_for_each(|_| write(&to))))
}

fn reader(pipe: PipeReader) -> Reader {
    Reader::new(Input::of_file("the pipe", pipe)).unwrap()
}

/// A pipe into which a thread passes on the stream of another.
fn relayed(from: PipeReader) -> PipeReader {
    let (onward, to) = io::pipe().unwrap();
    spawn(move || {
        let (mut reader, mut writer) = (reader(from), Writer::new(&to, &header())?.going_to(&to));
        while let Some(record) = reader.hold()? {
            writer.pass_on(record)?;
        }
        writer.finish().map(drop)
    });
    onward
}

/// Holds as many frames as it may, checks each just before it lets go, and gives the number that were lent.
fn check(mut reader: Reader) -> usize {
    let (mut held, mut checked, mut lent) = (VecDeque::new(), 0, 0);
    let mut check_one = |record: Held| {
        assert_eq!(record.label.t_s, Some(checked as f64));
        assert!(record.planes().collect::<Vec<_>>().concat() == frame(checked), "frame {checked}");
        assert_eq!(colour::Frame::of_held(&record).unwrap().hue.len(), header().pixels());
        (checked, lent) = (checked + 1, lent + usize::from(record.loan().is_some()));
    };
    while let Some(record) = reader.hold().unwrap() {
        held.push_back(record);
        if held.len() == MOST_HELD {
            check_one(held.pop_front().unwrap());
        }
    }
    held.into_iter().for_each(check_one);
    assert_eq!(checked, FRAMES);
    lent
}

#[test]
fn lent_frames_stay_as_they_are_while_they_are_held() {
    assert!(check(reader(written(1).0)) >= FRAMES - 1);
    assert!(check(reader(relayed(written(1).0))) >= FRAMES - 1);
}

#[test]
fn any_other_reader_gets_the_whole_stream() {
    for mut pipe in [written(1).0, relayed(written(1).0)] {
        let mut bytes = Vec::new();
        pipe.read_to_end(&mut bytes).unwrap();
        assert_eq!(check(Reader::new(Input::new("a file", io::Cursor::new(bytes))).unwrap()), 0);
    }
}

#[test]
fn streams_that_follow_one_another_are_each_lent() {
    let mut sequence = Sequence::new(Input::of_file("the pipe", written(3).0));
    assert!(check(sequence.next_stream("a").unwrap()) >= FRAMES - 1);
    assert_eq!(check(sequence.next_stream("b").unwrap()), FRAMES);
    let (mut last, mut record) = (sequence.next_stream("c").unwrap(), Record::default());
    for number in 0..FRAMES {
        assert!(last.read(&mut record).unwrap());
        assert!(record.planes.iter().map(|plane| plane.bytes()).collect::<Vec<_>>().concat() == frame(number));
    }
    assert!(!last.read(&mut record).unwrap());
    sequence.finish().unwrap();
}

#[test]
fn a_writer_that_waits_for_a_slot_sees_its_reader_go() {
    for is_relayed in [false, true] {
        let (pipe, writer) = written(1);
        let mut reader = reader(if is_relayed { relayed(pipe) } else { pipe });
        let held: Vec<Held> = (0..MOST_HELD).map(|_| reader.hold().unwrap().unwrap()).collect();
        drop((reader, held));
        let error = writer.join().unwrap().unwrap_err();
        assert_eq!(error.downcast_ref::<io::Error>().unwrap().kind(), io::ErrorKind::BrokenPipe);
    }
}

#[test]
fn a_file_that_names_a_slot_is_refused() {
    let mut bytes = serde_json::to_vec(&header()).unwrap();
    bytes.extend(b"\n{\"tlc_slot\":0}\n{\"end\":1}\n");
    let mut reader = Reader::new(Input::new("a file", io::Cursor::new(bytes))).unwrap();
    assert!(reader.hold().is_err_and(|error| error.to_string().contains("cut short")));
}
