package dev.ellzero.benchmarks.pipeline;

import java.awt.Color;
import java.awt.Font;
import java.awt.Graphics2D;
import java.awt.Rectangle;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Path;
import java.text.DecimalFormat;
import java.text.DecimalFormatSymbols;
import java.util.Locale;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import javax.imageio.ImageIO;
import org.jfree.chart.JFreeChart;
import org.jfree.chart.axis.AxisLocation;
import org.jfree.chart.axis.CategoryAxis;
import org.jfree.chart.axis.NumberAxis;
import org.jfree.chart.labels.ItemLabelAnchor;
import org.jfree.chart.labels.ItemLabelPosition;
import org.jfree.chart.labels.StandardCategoryItemLabelGenerator;
import org.jfree.chart.plot.CategoryPlot;
import org.jfree.chart.plot.PlotOrientation;
import org.jfree.chart.renderer.category.BarRenderer;
import org.jfree.chart.renderer.category.StandardBarPainter;
import org.jfree.chart.ui.TextAnchor;
import org.jfree.data.category.DefaultCategoryDataset;

/** Draws contenders' speeds beside their peak checkpoints. */
final class Chart {
  private static final int WIDTH = 520;
  private static final int HEIGHT = 280;
  private static final Font TEXT = new Font(Font.SANS_SERIF, Font.PLAIN, 14);

  private Chart() {}

  static void write(Map<String, Measurement> medians, Path file) throws IOException {
    System.setProperty("java.awt.headless", "true");
    BufferedImage image = new BufferedImage(2 * WIDTH, HEIGHT, BufferedImage.TYPE_INT_RGB);
    Graphics2D graphics = image.createGraphics();
    bars("Million records a second", medians, Measurement::recordsPerSecond, 0x0072B2)
        .draw(graphics, new Rectangle(0, 0, WIDTH, HEIGHT));
    bars("Peak checkpoint, MB", medians, Measurement::checkpointBytes, 0xD55E00)
        .draw(graphics, new Rectangle(WIDTH, 0, WIDTH, HEIGHT));
    graphics.dispose();
    ImageIO.write(image, "png", file.toFile());
  }

  private static JFreeChart bars(
      String title,
      Map<String, Measurement> medians,
      ToDoubleFunction<Measurement> figure,
      int colour) {
    DefaultCategoryDataset data = new DefaultCategoryDataset();
    medians.forEach(
        (name, median) -> data.addValue(figure.applyAsDouble(median) / 1e6, title, name));
    DecimalFormatSymbols symbols = DecimalFormatSymbols.getInstance(Locale.ROOT);
    BarRenderer bars = new BarRenderer();
    bars.setBarPainter(new StandardBarPainter());
    bars.setShadowVisible(false);
    bars.setSeriesPaint(0, new Color(colour));
    bars.setDefaultItemLabelGenerator(
        new StandardCategoryItemLabelGenerator("{2}", new DecimalFormat("0.00", symbols)));
    bars.setDefaultPositiveItemLabelPosition(
        new ItemLabelPosition(ItemLabelAnchor.OUTSIDE3, TextAnchor.CENTER_LEFT));
    bars.setDefaultItemLabelFont(TEXT);
    bars.setDefaultItemLabelsVisible(true);
    CategoryAxis names = new CategoryAxis();
    names.setTickLabelFont(TEXT);
    NumberAxis values = new NumberAxis();
    values.setTickLabelFont(TEXT);
    values.setNumberFormatOverride(new DecimalFormat("0.##", symbols));
    values.setUpperMargin(0.18);
    CategoryPlot plot = new CategoryPlot(data, names, values, bars);
    plot.setOrientation(PlotOrientation.HORIZONTAL);
    plot.setRangeAxisLocation(AxisLocation.BOTTOM_OR_LEFT);
    JFreeChart chart = new JFreeChart(title, TEXT.deriveFont(Font.BOLD, 16), plot, false);
    chart.setBackgroundPaint(Color.WHITE);
    return chart;
  }
}
