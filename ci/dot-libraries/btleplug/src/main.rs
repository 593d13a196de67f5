//! Streams from the first sensor that it hears, through btleplug and so through BlueZ.
//! The argument is the characteristic to subscribe to, which is 2003 for a correct client.

use btleplug::api::{Central, CentralEvent, Manager as _, Peripheral, ScanFilter, WriteType};
use btleplug::platform::Manager;
use futures::StreamExt;
use std::time::Duration;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let carrier = std::env::args().nth(1).unwrap_or_else(|| "2003".to_owned());
    let adapter = Manager::new().await?.adapters().await?.pop().ok_or("there is no adapter")?;
    let mut events = adapter.events().await?;
    adapter.start_scan(ScanFilter::default()).await?;
    let sensor = loop {
        if let CentralEvent::ManufacturerDataAdvertisement { id, manufacturer_data } =
            events.next().await.ok_or("the scan ended")?
            && manufacturer_data.contains_key(&0x0886)
        {
            break adapter.peripheral(&id).await?;
        }
    };
    adapter.stop_scan().await?;
    sensor.connect().await?;
    sensor.discover_services().await?;
    let find = |short: &str| {
        let mut all = sensor.characteristics().into_iter();
        all.find(|each| each.uuid.to_string()[4..8] == *short).ok_or("no such characteristic")
    };
    let (control, notifications) = (find("2001")?, sensor.notifications().await?);
    sensor.subscribe(&find(&carrier)?).await?;
    sensor.write(&control, &[1, 1, 2], WriteType::WithResponse).await?;
    let samples =
        notifications.take_until(tokio::time::sleep(Duration::from_millis(500))).count().await;
    sensor.write(&control, &[1, 0, 2], WriteType::WithResponse).await?;
    sensor.disconnect().await?;
    println!("{samples} samples from {}", sensor.address());
    Ok(())
}
