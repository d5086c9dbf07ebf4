//! The two ends of the lending.

use std::io::{self, ErrorKind, IoSlice, IoSliceMut};
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use rustix::fs::{FileType, fstat};
use rustix::io::retry_on_intr;
use rustix::net::{
    self, AddressFamily, RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags, SendAncillaryBuffer,
    SendAncillaryMessage, SendFlags, SocketAddrUnix, SocketFlags, SocketType,
};

use super::SLOTS;
use super::memory::Memory;

/// A smaller record is copied sooner than it is lent.
const LEAST_BYTES: usize = 1 << 16;

/// What both ends of a pipe know it by.
#[derive(Clone, Copy, Debug)]
pub struct PipeId {
    device: u64,
    inode: u64,
}

impl PipeId {
    /// `None` unless the file is a pipe.
    pub fn of(file: impl AsFd) -> Option<Self> {
        let about = fstat(file).ok().filter(|about| FileType::from_raw_mode(about.st_mode) == FileType::Fifo)?;
        Some(Self { device: about.st_dev as _, inode: about.st_ino as _ })
    }

    /// A new socket, which never waits, and the address of this pipe's listener. The address is not a file.
    /// It holds the version of these rules, so that tools which differ in them copy every record.
    fn socket(self) -> io::Result<(OwnedFd, SocketAddrUnix)> {
        let name = format!("tlc-lending-1-{SLOTS}-{}-{}", self.device, self.inode);
        let flags = SocketFlags::CLOEXEC | SocketFlags::NONBLOCK;
        let socket = net::socket_with(AddressFamily::UNIX, SocketType::STREAM, flags, None)?;
        Ok((socket, SocketAddrUnix::new_abstract_name(name.as_bytes())?))
    }

    /// A connection to the pipe's reader, if it listens.
    fn connect(self) -> Option<OwnedFd> {
        let (socket, address) = self.socket().ok()?;
        (net::connect(&socket, &address).is_ok() && is_own_user(&socket)).then_some(socket)
    }
}

fn is_own_user(socket: &OwnedFd) -> bool {
    net::sockopt::socket_peercred(socket).is_ok_and(|peer| peer.uid == rustix::process::geteuid())
}

/// Sends a listener the memory, and the socket through which it gives slots back.
fn send_lease(connection: &OwnedFd, files: [BorrowedFd; 2]) -> bool {
    let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(2))];
    let mut enclosed = SendAncillaryBuffer::new(&mut space);
    enclosed.push(SendAncillaryMessage::ScmRights(&files))
        && net::sendmsg(connection, &[IoSlice::new(&[0])], &mut enclosed, SendFlags::NOSIGNAL).is_ok()
}

fn receive_lease(connection: &OwnedFd) -> Option<[OwnedFd; 2]> {
    let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(2))];
    let (mut enclosed, flags) = (RecvAncillaryBuffer::new(&mut space), RecvFlags::CMSG_CLOEXEC | RecvFlags::DONTWAIT);
    net::recvmsg(connection, &mut [IoSliceMut::new(&mut [0])], &mut enclosed, flags).ok()?;
    let Some(RecvAncillaryMessage::ScmRights(mut files)) = enclosed.drain().next() else { return None };
    Some([files.next()?, files.next()?])
}

/// The writer's end.
pub struct Lender {
    memory: Memory,
    /// The last one is used first, since it may still be in the processor's cache.
    free: Vec<u8>,
    returns: UnixStream,
}

impl Lender {
    /// `None` unless the pipe's reader listens now. The caller must then lend at least one record.
    pub fn offer(pipe: PipeId, record_bytes: usize) -> Option<Self> {
        let connection = (record_bytes >= LEAST_BYTES).then(|| pipe.connect())??;
        let (memory, (returns, theirs)) = (Memory::create(record_bytes).ok()?, UnixStream::pair().ok()?);
        let free = (0..SLOTS as u8).rev().collect();
        send_lease(&connection, [memory.as_fd(), theirs.as_fd()]).then_some(Self { memory, free, returns })
    }

    /// Waits for a free slot, and gives its number and its bytes. `None` once the reader has gone.
    pub fn next_slot(&mut self) -> Option<(u8, &mut [u8])> {
        let (mut returned, flags) =
            ([0; SLOTS], if self.free.is_empty() { RecvFlags::empty() } else { RecvFlags::DONTWAIT });
        let (count, _) = retry_on_intr(|| net::recv(&self.returns, &mut returned, flags)).unwrap_or((0, 0));
        self.free.extend(&returned[..count]);
        let slot = self.free.pop()?;
        Some((slot, self.memory.slot_mut(slot)))
    }
}

/// The reader's listener. Streams that follow one another in a pipe share it.
#[derive(Clone)]
pub struct Inbox {
    pipe: PipeId,
    socket: Arc<OnceLock<Option<OwnedFd>>>,
}

impl Inbox {
    pub fn new(pipe: PipeId) -> Self {
        Self { pipe, socket: Arc::default() }
    }

    /// Listens from now on, if the system allows it.
    pub fn listen(&self) {
        self.socket.get_or_init(|| {
            let (socket, address) = self.pipe.socket().ok()?;
            net::bind(&socket, &address).and_then(|()| net::listen(&socket, 64)).ok().map(|()| socket)
        });
    }

    /// The memory of a stream whose first lent record has arrived. The writer sent the memory before that.
    pub fn accept(&self, record_bytes: usize) -> io::Result<Lease> {
        let socket = self.socket.get().and_then(Option::as_ref).ok_or(ErrorKind::NotConnected)?;
        loop {
            let connection = net::accept_with(socket, SocketFlags::CLOEXEC)?;
            if let Some([file, returns]) = is_own_user(&connection).then(|| receive_lease(&connection)).flatten() {
                return Ok(Lease(Arc::new((Memory::open(file, record_bytes)?, Mutex::new(Some(returns))))));
            }
        }
    }
}

/// The reader's end: the memory, and the socket for giving slots back unless that was passed on.
#[derive(Clone)]
pub struct Lease(Arc<(Memory, Mutex<Option<OwnedFd>>)>);

impl Lease {
    pub fn loan(&self, slot: u8) -> io::Result<Loan> {
        (usize::from(slot) < SLOTS).then(|| Loan { lease: self.clone(), slot }).ok_or(ErrorKind::InvalidData.into())
    }

    fn returns(&self) -> MutexGuard<'_, Option<OwnedFd>> {
        self.0.1.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A lent slot, which is given back when this is dropped.
pub struct Loan {
    lease: Lease,
    slot: u8,
}

impl Loan {
    pub fn bytes(&self) -> &[u8] {
        self.lease.0.0.slot(self.slot)
    }

    /// Leaves it to the reader of `pipe` to give this slot back, and all later ones. Gives the slot's number, or `None`
    /// while that reader does not listen. This process closes its own socket, so that the lender sees that reader go.
    pub fn pass_on(&self, pipe: PipeId) -> Option<u8> {
        let mut returns = self.lease.returns();
        returns.take_if(|returns| {
            pipe.connect().is_some_and(|connection| send_lease(&connection, [self.lease.0.0.as_fd(), returns.as_fd()]))
        });
        returns.is_none().then_some(self.slot)
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        if let Some(returns) = &*self.lease.returns() {
            // It fails only once the lender has ended.
            let _ = retry_on_intr(|| net::send(returns, &[self.slot], SendFlags::NOSIGNAL));
        }
    }
}
