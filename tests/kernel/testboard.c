// SPDX-License-Identifier: MIT
/*
 * A test board for a throwaway guest: an SPI controller and a GPIO chip with a Raspberry Pi's limits,
 * and the key half of a driver chip on them. It shares nothing with the daemon's simulator.
 *
 * Every transfer and output level goes to the kernel's trace buffer. The parameters are the controls:
 *   keys    the four bytes of a key read, first bit on the wire highest; 0 lets go
 *   spidev  whether /dev/spidev0.0 exists
 */
#include <linux/bitrev.h>
#include <linux/gpio/consumer.h>
#include <linux/gpio/driver.h>
#include <linux/gpio/machine.h>
#include <linux/irq.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/spi/spi.h>

enum { LINES = 28, CHIP_SELECT = 8, SDO = 24, SCE = 25 };
enum { READ_ADDRESS = 0x43, SCAN_MS = 100 };

static DEFINE_MUTEX(board_lock);
static DECLARE_BITMAP(outputs, LINES);
static DECLARE_BITMAP(high, LINES);
static struct gpio_chip header;
static struct spi_controller *controller;
static struct spi_device *node;
static u32 held_keys, requested_keys;
static u8 address;
static bool sdo_interrupts;

static bool sdo_level(void)
{
	return test_bit(SCE, high) || !requested_keys;
}

static void unlock_and_signal(bool sdo_before)
{
	bool fell = sdo_before && !sdo_level();

	mutex_unlock(&board_lock);
	if (fell && sdo_interrupts)
		generic_handle_domain_irq_safe(header.irq.domain, SDO);
}

static void finish_scan(struct work_struct *unused)
{
	bool before;

	mutex_lock(&board_lock);
	before = sdo_level();
	requested_keys = requested_keys ?: held_keys;
	trace_printk("request %08x %llu\n", requested_keys, ktime_get_ns());
	unlock_and_signal(before);
}
static DECLARE_DELAYED_WORK(scan, finish_scan);

static int transfer(struct spi_controller *unused, struct spi_device *device, struct spi_transfer *transfer)
{
	const u8 *sent = transfer->tx_buf;
	u8 *answer = transfer->rx_buf;
	bool reading;

	mutex_lock(&board_lock);
	trace_printk("spi %lu %u %*phN\n", device->mode & SPI_MODE_X_MASK, transfer->speed_hz, transfer->len, sent);
	reading = test_bit(SCE, high) && address == READ_ADDRESS;
	if (reading && !requested_keys)
		trace_printk("invalid-read\n");
	if (sent && !test_bit(SCE, high))
		address = bitrev8(sent[transfer->len - 1]);
	for (unsigned int i = 0; answer && i < transfer->len; i++)
		answer[i] = reading && i < 4 ? requested_keys >> (24 - 8 * i) : sdo_level() ? 0xff : 0;
	mutex_unlock(&board_lock);
	return 0;
}

static void set_level(struct gpio_chip *unused, unsigned int line, int level)
{
	bool before;

	mutex_lock(&board_lock);
	before = sdo_level();
	trace_printk("gpio %u %d\n", line, !!level);
	if (line == SCE && !level && test_bit(SCE, high) && address == READ_ADDRESS) {
		requested_keys = 0;
		schedule_delayed_work(&scan, msecs_to_jiffies(SCAN_MS));
	}
	assign_bit(line, high, level);
	unlock_and_signal(before);
}

static int get_level(struct gpio_chip *unused, unsigned int line)
{
	return line == SDO ? sdo_level() : test_bit(line, high);
}

static int get_direction(struct gpio_chip *unused, unsigned int line)
{
	return test_bit(line, outputs) ? GPIO_LINE_DIRECTION_OUT : GPIO_LINE_DIRECTION_IN;
}

static int make_input(struct gpio_chip *unused, unsigned int line)
{
	clear_bit(line, outputs);
	return 0;
}

static int make_output(struct gpio_chip *chip, unsigned int line, int level)
{
	set_bit(line, outputs);
	set_level(chip, line, level);
	return 0;
}

static void mask_line(struct irq_data *data)
{
	sdo_interrupts &= data->hwirq != SDO;
	gpiochip_disable_irq(&header, data->hwirq);
}

static void unmask_line(struct irq_data *data)
{
	gpiochip_enable_irq(&header, data->hwirq);
	sdo_interrupts |= data->hwirq == SDO;
}

static int accept_falling_edges(struct irq_data *unused, unsigned int type)
{
	return type == IRQ_TYPE_EDGE_FALLING ? 0 : -EINVAL;
}

static const struct irq_chip interrupts = {
	.name = "testboard",
	.irq_mask = mask_line,
	.irq_unmask = unmask_line,
	.irq_set_type = accept_falling_edges,
	.flags = IRQCHIP_IMMUTABLE,
	GPIOCHIP_IRQ_RESOURCE_HELPERS,
};

static int set_keys(const char *text, const struct kernel_param *unused)
{
	int error = kstrtou32(text, 16, &held_keys);

	schedule_delayed_work(&scan, msecs_to_jiffies(SCAN_MS));
	return error;
}
module_param_call(keys, set_keys, NULL, NULL, 0200);

static int set_spidev(const char *text, const struct kernel_param *unused)
{
	/* spidev binds only to parts that it lists. The clock is the Pi's default. */
	struct spi_board_info part = { .modalias = "bk4", .max_speed_hz = 125000000 };
	bool wanted;

	if (!controller || kstrtobool(text, &wanted))
		return -EINVAL;
	if (wanted && !node)
		node = spi_new_device(controller, &part);
	if (!wanted) {
		spi_unregister_device(node);
		node = NULL;
	}
	return 0;
}
module_param_call(spidev, set_spidev, NULL, NULL, 0200);

static int add_header(struct device *parent)
{
	static const char *names[LINES];
	int error;

	for (int line = 0; line < LINES; line++)
		names[line] = kasprintf(GFP_KERNEL, "GPIO%d", line);
	header.label = "pinctrl-bcm2711";
	header.parent = parent;
	header.base = -1;
	header.ngpio = LINES;
	header.names = names;
	header.can_sleep = true;
	header.get = get_level;
	header.set = set_level;
	header.get_direction = get_direction;
	header.direction_input = make_input;
	header.direction_output = make_output;
	header.irq.handler = handle_simple_irq;
	gpio_irq_chip_set_chip(&header.irq, &interrupts);
	error = gpiochip_add_data(&header, NULL);
	return error ?: PTR_ERR_OR_ZERO(gpiochip_request_own_desc(&header, CHIP_SELECT, "spi0 CS0", GPIO_LOOKUP_FLAGS_DEFAULT, GPIOD_ASIS));
}

static int __init testboard_init(void)
{
	struct platform_device *board = platform_device_register_simple("testboard", PLATFORM_DEVID_NONE, NULL, 0);

	if (IS_ERR(board))
		return PTR_ERR(board);
	controller = spi_alloc_master(&board->dev, 0);
	if (!controller)
		return -ENOMEM;
	/* What every Pi controller can do: whole bytes, highest bit first, and always a chip select. */
	controller->mode_bits = SPI_CPOL;
	controller->bits_per_word_mask = SPI_BPW_MASK(8);
	controller->bus_num = 0;
	controller->transfer_one = transfer;
	return add_header(&board->dev) ?: spi_register_controller(controller);
}
module_init(testboard_init);
MODULE_LICENSE("Dual MIT/GPL");
