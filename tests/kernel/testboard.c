// SPDX-License-Identifier: MIT
/*
 * A test board for a throwaway guest: an SPI controller and a GPIO chip with a Raspberry Pi's limits,
 * and the key half of a driver chip on them. It shares nothing with the daemon's simulator.
 *
 * Every transfer and output level goes to the kernel's trace buffer. The parameters are the controls:
 *   keys     the four bytes of a key read, first bit on the wire highest; 0 lets go
 *   chip     1 makes it obey a BU91520's first frame, as guessed; 2 takes it off the board, pull-up and all; 0 neither
 *   spidev   whether /dev/spidev0.0 exists
 *   contact  "17 0" brings a switch's line to that level, with bounce
 *   expander the levels of an I/O expander's eight lines, as bits. It has no interrupt
 *   turn     turns the knob on lines 5 and 6 by this many clicks, at 100 a second
 *   hide     1 or 2 takes that version of the GPIO interface away, as a kernel built without it does; 0 neither
 */
#include <linux/bitrev.h>
#include <linux/cdev.h>
#include <linux/delay.h>
#include <linux/fs.h>
#include <linux/gpio/consumer.h>
#include <linux/gpio/driver.h>
#include <linux/gpio/machine.h>
#include <linux/irq.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/spi/spi.h>
#include <uapi/linux/gpio.h>

enum { LINES = 28, KNOB = 5, CHIP_SELECT = 8, INHB = 23, SDO = 24, SCE = 25 };
enum { WRITE_ADDRESS = 0x42, READ_ADDRESS = 0x43, SCAN_MS = 100, QUICK_SCAN_MS = 16 };
enum { DEAF, OBEDIENT, ABSENT };
/* In the last three bytes of a first frame, first bit on the wire highest. */
enum { FRAME_BYTES = 12, KM0_KM1 = 3 << 17, OC = 1 << 6, BU = 7 << 2, DD = 3 };

static DEFINE_MUTEX(board_lock);
static DECLARE_BITMAP(outputs, LINES);
static DECLARE_BITMAP(high, LINES);
static struct gpio_chip header;
static struct spi_controller *controller;
static struct spi_device *node;
static u32 held_keys, requested_keys;
static u8 address;
static DECLARE_BITMAP(grounded, LINES);
static DECLARE_BITMAP(interrupting, LINES);
static const struct file_operations *real_operations;
static unsigned int hidden_version;

static unsigned int fitted;
module_param_named(chip, fitted, uint, 0200);
static u32 control = KM0_KM1 | BU;

static bool sdo_level(void)
{
	return fitted != ABSENT && (test_bit(SCE, high) || !requested_keys);
}

/* The bits of the next key read. PA is the last. */
static u32 scanned_keys(void)
{
	if (fitted != OBEDIENT || !held_keys)
		return held_keys;
	if (!test_bit(INHB, high) || (control & OC) || (control & KM0_KM1) == KM0_KM1)
		return 0;
	return held_keys | !!(control & BU);
}

static void unlock_and_signal(bool sdo_before)
{
	bool fell = sdo_before && !sdo_level();

	mutex_unlock(&board_lock);
	if (fell && test_bit(SDO, interrupting))
		generic_handle_domain_irq_safe(header.irq.domain, SDO);
}

static void finish_scan(struct work_struct *unused)
{
	bool before;

	mutex_lock(&board_lock);
	before = sdo_level();
	requested_keys = requested_keys ?: scanned_keys();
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
	if (sent && test_bit(SCE, high) && address == WRITE_ADDRESS && transfer->len == FRAME_BYTES && !(sent[11] & DD))
		control = sent[9] << 16 | sent[10] << 8 | sent[11];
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
		mod_delayed_work(system_wq, &scan, msecs_to_jiffies(fitted == OBEDIENT ? QUICK_SCAN_MS : SCAN_MS));
	}
	if (line == INHB && level && fitted == OBEDIENT)
		mod_delayed_work(system_wq, &scan, msecs_to_jiffies(QUICK_SCAN_MS));
	assign_bit(line, high, level);
	unlock_and_signal(before);
}

static int get_level(struct gpio_chip *unused, unsigned int line)
{
	if (line == SDO)
		return sdo_level();
	return test_bit(line, outputs) ? test_bit(line, high) : !test_bit(line, grounded);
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
	clear_bit(data->hwirq, interrupting);
	gpiochip_disable_irq(&header, data->hwirq);
}

static void unmask_line(struct irq_data *data)
{
	gpiochip_enable_irq(&header, data->hwirq);
	set_bit(data->hwirq, interrupting);
}

static int accept_edges(struct irq_data *data, unsigned int type)
{
	return type == (data->hwirq == SDO ? IRQ_TYPE_EDGE_FALLING : IRQ_TYPE_EDGE_BOTH) ? 0 : -EINVAL;
}

static int note_pull(struct gpio_chip *unused, unsigned int line, unsigned long config)
{
	if (pinconf_to_config_param(config) != PIN_CONFIG_BIAS_PULL_UP)
		return -ENOTSUPP;
	trace_printk("pull-up %u\n", line);
	return 0;
}

static const struct irq_chip interrupts = {
	.name = "testboard",
	.irq_mask = mask_line,
	.irq_unmask = unmask_line,
	.irq_set_type = accept_edges,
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

static void throw_contact(unsigned int line)
{
	for (int edge = 0; edge < 3; edge++) {
		change_bit(line, grounded);
		if (test_bit(line, interrupting))
			generic_handle_domain_irq_safe(header.irq.domain, line);
		usleep_range(100, 200);
	}
}

static int set_contact(const char *text, const struct kernel_param *unused)
{
	unsigned int line, level;

	if (sscanf(text, "%u %u", &line, &level) != 2 || line >= LINES)
		return -EINVAL;
	if (test_bit(line, grounded) == !!level)
		throw_contact(line);
	return 0;
}
module_param_call(contact, set_contact, NULL, NULL, 0200);

static int set_turn(const char *text, const struct kernel_param *unused)
{
	int clicks;

	if (kstrtoint(text, 10, &clicks))
		return -EINVAL;
	for (int edge = 0; edge < 4 * abs(clicks); edge++) {
		throw_contact(KNOB + (edge + (clicks < 0)) % 2);
		usleep_range(1900, 2000);
	}
	return 0;
}
module_param_call(turn, set_turn, NULL, NULL, 0200);

static long ioctl_of_one_version(struct file *file, unsigned int command, unsigned long argument)
{
	bool is_v1 = command == GPIO_GET_LINEINFO_IOCTL || command == GPIO_GET_LINEHANDLE_IOCTL ||
		     command == GPIO_GET_LINEEVENT_IOCTL;
	bool is_v2 = command == GPIO_V2_GET_LINEINFO_IOCTL || command == GPIO_V2_GET_LINE_IOCTL;

	if ((is_v1 && hidden_version == 1) || (is_v2 && hidden_version == 2))
		return -EINVAL;
	return real_operations->unlocked_ioctl(file, command, argument);
}

static int set_hide(const char *text, const struct kernel_param *unused)
{
	static struct file_operations operations;
	struct file *chip;

	if (!real_operations) {
		chip = filp_open("/dev/gpiochip0", O_RDONLY, 0);
		if (IS_ERR(chip))
			return PTR_ERR(chip);
		real_operations = chip->f_op;
		operations = *real_operations;
		operations.unlocked_ioctl = ioctl_of_one_version;
		file_inode(chip)->i_cdev->ops = &operations;
		filp_close(chip, NULL);
		chip = filp_open("/dev/gpiochip1", O_RDONLY, 0);
		if (IS_ERR(chip))
			return PTR_ERR(chip);
		file_inode(chip)->i_cdev->ops = &operations;
		filp_close(chip, NULL);
	}
	return kstrtouint(text, 10, &hidden_version);
}
module_param_call(hide, set_hide, NULL, NULL, 0200);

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
	header.set_config = note_pull;
	header.get_direction = get_direction;
	header.direction_input = make_input;
	header.direction_output = make_output;
	header.irq.handler = handle_simple_irq;
	gpio_irq_chip_set_chip(&header.irq, &interrupts);
	error = gpiochip_add_data(&header, NULL);
	return error ?: PTR_ERR_OR_ZERO(gpiochip_request_own_desc(&header, CHIP_SELECT, "spi0 CS0", GPIO_LOOKUP_FLAGS_DEFAULT, GPIOD_ASIS));
}

static unsigned int expander_levels = 0xff;
module_param_named(expander, expander_levels, uint, 0200);

static int get_expander_level(struct gpio_chip *unused, unsigned int line)
{
	return expander_levels >> line & 1;
}

static int accept_input(struct gpio_chip *unused, unsigned int line)
{
	return 0;
}

static struct gpio_chip expander = {
	.label = "expander",
	.base = -1,
	.ngpio = 8,
	.can_sleep = true,
	.get = get_expander_level,
	.direction_input = accept_input,
};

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
	return add_header(&board->dev) ?: gpiochip_add_data(&expander, NULL) ?: spi_register_controller(controller);
}
module_init(testboard_init);
MODULE_LICENSE("Dual MIT/GPL");
