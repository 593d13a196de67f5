//! The names by which a client knows the sensors.

use anyhow::{Result, ensure};
use fitconform_dot::limits::{SENSOR_NAME_CHARS, SIMULATED_SENSORS};
use fitconform_dot::sim::Simulation;
use fitconform_dot::{Address, SensorId};
use std::ffi::OsString;
use std::io::Read;

/// The first three bytes of real sensors' addresses.
const VENDOR_PREFIXES: [&str; 2] = ["D4:22:CD:", "D4:CA:6E:"];
/// How much of a client's script or program is searched for addresses.
const SCRIPT_BYTES: u64 = 16 << 20;

struct Member {
    /// Its address, or what stands for one on a system that hides addresses.
    id: SensorId,
    /// Whether it keeps its id, because the user or the client has asked for that.
    is_taken: bool,
}

pub(super) struct Roster {
    members: Vec<Member>,
    /// Whether a sensor is added when a client asks for more than there are.
    may_grow: bool,
    /// The ids that sensors were given because the client has them.
    pub(super) adopted: Vec<SensorId>,
}

/// Whether two ids are the same but for case and separators, which libraries change.
fn is_same(a: &str, b: &str) -> bool {
    let plain = |id: &str| id.replace([':', '-'], "").to_ascii_lowercase();
    plain(a) == plain(b)
}

impl Roster {
    pub(super) fn new(simulation: &Simulation, may_grow: bool) -> Self {
        let member = |address: Address| Member { id: address.into(), is_taken: false };
        Self {
            members: simulation.addresses().into_iter().map(member).collect(),
            may_grow,
            adopted: Vec::new(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.members.len()
    }

    pub(super) fn id(&self, sensor: usize) -> &SensorId {
        &self.members[sensor].id
    }

    pub(super) fn find(&self, id: &str) -> Option<usize> {
        self.members.iter().position(|member| is_same(member.id.as_str(), id))
    }

    /// The sensor with this id. If there is none, one that nobody has asked for gets it.
    pub(super) fn claim(&mut self, id: &str, simulation: &mut Simulation) -> Result<usize> {
        if let Some(sensor) = self.find(id) {
            self.members[sensor].is_taken = true;
            return Ok(sensor);
        }
        let sensor = match self.members.iter().position(|member| !member.is_taken) {
            Some(sensor) => sensor,
            None => {
                ensure!(
                    self.may_grow,
                    "there is no sensor {id}, and each of the --sensors has another address"
                );
                self.members.len()
            }
        };
        self.assign(sensor, id, simulation)?;
        self.adopted.push(self.id(sensor).clone());
        Ok(sensor)
    }

    /// Gives a sensor its id for good. The index after the last adds a sensor.
    pub(super) fn assign(
        &mut self,
        sensor: usize,
        id: &str,
        simulation: &mut Simulation,
    ) -> Result<()> {
        ensure!(
            (1..=SENSOR_NAME_CHARS).contains(&id.chars().count()),
            "an address has 1 to {SENSOR_NAME_CHARS} characters"
        );
        let member = Member { id: SensorId::new(id), is_taken: true };
        let address = member.id.address();
        if sensor == self.members.len() {
            simulation.add_sensor()?;
            self.members.push(member);
        } else {
            self.members[sensor] = member;
        }
        if let Some(address) = address {
            // A sensor that goes by a UUID may have this address unseen, and has to give it up.
            if let Some(other) = simulation
                .addresses()
                .iter()
                .position(|&own| own == address)
                .filter(|&other| other != sensor)
            {
                simulation
                    .set_address(other, Address([0xd4, 0x22, 0xcd, 0xff, 0xff, other as u8]))?;
            }
            simulation.set_address(sensor, address)?;
        }
        Ok(())
    }
}

/// The sensor addresses in a client's arguments, and in the files that those name.
///
/// A client that scans for its own address never says which that is, and through BlueZ no client does.
pub(super) fn addresses_in(client: &[OsString]) -> Vec<Address> {
    let mut found = Vec::new();
    for argument in client {
        let mut text = argument.as_encoded_bytes().to_vec();
        // A pipe or a device must be left for the client to read.
        if std::fs::metadata(argument).is_ok_and(|file| file.is_file()) {
            let _ = std::fs::File::open(argument)
                .and_then(|file| file.take(SCRIPT_BYTES).read_to_end(&mut text));
        }
        let starts =
            memchr::memmem::find_iter(&text, b"4:").filter_map(|second| second.checked_sub(1));
        for window in starts.filter_map(|start| text.get(start..start + "D4:22:CD:00:00:01".len()))
        {
            let is_vendors = VENDOR_PREFIXES
                .iter()
                .any(|start| window[..9].eq_ignore_ascii_case(start.as_bytes()));
            if is_vendors
                && let Ok(address) = String::from_utf8_lossy(window).parse()
                && !found.contains(&address)
                && found.len() < SIMULATED_SENSORS
            {
                found.push(address);
            }
        }
    }
    found
}
